#include "cli/arguments.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <array>

#include "bifold/core/support/text.hpp"
#include "bifold/core/support/version.hpp"
#include "bifold/results/study/options.hpp"
#include "bifold/support/error.hpp"

namespace bifold::cli {
namespace {

CLI::Option* add_word(CLI::App& app, const char* flag, const char* form, std::string& word, const char* help) {
  const auto keep = [&word, flag](const std::string& given) {
    if (given.empty()) throw InputError(text("{} is given an empty value", flag));
    word = given;
  };
  return app.add_option_function<std::string>(flag, keep, help)->type_name(form);
}

/// An option that takes one word each time that it is given.
template <typename Item, typename Parse>
CLI::Option* add_list(CLI::App& app, const char* flag, const char* form, std::vector<Item>& items, Parse parse,
                      const char* help) {
  const auto keep = [&items, parse](const CLI::results_t& words) {
    for (const std::string& word : words) items.push_back(parse(word));
    return true;
  };
  return app.add_option(flag, keep, help)->type_name(form)->take_all();
}

/// Any number of paths. They are what no option takes, since an option of CLI11 would read "[a,b]" as a list.
void take_paths(CLI::App& app, const char* help, Invocation& call) {
  app.allow_extras()->footer(help)->final_callback([&app, &call] {
    bool is_past_flags = false;
    for (const std::string& word : app.remaining()) {
      if (word == "--" && !std::exchange(is_past_flags, true)) continue;
      if (word.starts_with('-') && !is_past_flags) throw CLI::ExtrasError({word});
      call.inputs.push_back(word);
    }
    if (call.inputs.empty()) throw CLI::RequiredError("a path");
  });
}

void add_switch(CLI::App& app, const char* flag, bool& value, const char* help) {
  app.add_flag_callback(flag, [&value] { value = true; }, help);
}

void add_json(CLI::App& app, Invocation& call) { add_switch(app, "--json", call.json, "Print one JSON object"); }

void add_request_option(CLI::App& app, const RequestOption& option, Request& request) {
  const std::string flag = std::string("--") + option.name;
  if (option.is_switch()) {
    app.add_flag_callback(flag, [&] { option.apply(request, ""); }, option.help);
    return;
  }
  const auto keep = [&](const CLI::results_t& words) {
    for (const std::string& word : words) option.apply(request, word);
    return true;
  };
  CLI::Option* added = app.add_option(flag, keep, text("{}{}", option.help, option.repeats ? "; repeatable" : ""));
  added->type_name(option.form);
  if (option.repeats) added->take_all();
}

void add_model(CLI::App& app, Invocation& call, Command command) {
  call.request.command = command;
  add_word(app, "MODEL", "", call.request.model, "The model file")->required();
  for (const RequestOption& option : request_options()) {
    if (option.belongs_to(command)) add_request_option(app, option, call.request);
  }
  add_word(app, "-o,--output", "FILE.h5", call.result_path, "Store the result, or as FILE.csv its main table");
  add_json(app, call);
}

void add_stored(CLI::App& app, Invocation& call) {
  add_word(app, "RESULT", "", call.stored, "A file that was written with -o FILE.h5")->required();
}

void add_figure(CLI::App& app, FigureOptions& figure, CLI::Option* file) {
  const auto scale = [&app](const char* flag, std::optional<bool>& log, bool value, const char* help) {
    return app.add_flag_callback(flag, [&log, value] { log = value; }, help);
  };
  const auto name = [](const std::string& word) { return word; };
  CLI::Option* log_x = scale("--log-x", figure.log_x, true, "A logarithmic horizontal axis");
  CLI::Option* log_y = scale("--log-y", figure.log_y, true, "A logarithmic vertical axis");
  for (CLI::Option* option : {
           log_x,
           log_y,
           scale("--linear-x", figure.log_x, false, "A linear horizontal axis")->excludes(log_x),
           scale("--linear-y", figure.log_y, false, "A linear vertical axis")->excludes(log_y),
           add_word(app, "--x", "NAME", figure.x, "What the horizontal axis shows"),
           add_list(app, "--y", "NAME", figure.y, name, "A state or a let for the vertical axis; repeatable"),
           add_word(app, "--title", "TEXT", figure.title, "A title above the figure"),
       }) {
    option->group("Figure");
    if (!file->get_required()) option->needs(file);
  }
}

void add_plot(CLI::App& app, Invocation& call) {
  CLI::Option* file = add_word(app, "--plot", "FILE", call.figure_path, "Draw a figure: .svg, .pdf or .png");
  add_figure(app, call.figure, file->group("Figure"));
}

CLI::Option* add_overlay(CLI::App& app, Invocation& call) {
  return add_word(app, "--overlay", "FILE.h5", call.overlay, "Lay a stored simulation over the diagram")
      ->group("Figure");
}

template <Command Chosen>
void define_run(CLI::App& app, Invocation& call) {
  add_model(app, call, Chosen);
  add_plot(app, call);
  if (Chosen == Command::diagram) add_overlay(app, call)->needs("--plot");
}

void define_info(CLI::App& app, Invocation& call) { add_model(app, call, Command::info); }

void add_latex(CLI::App& app, Invocation& call) {
  app.add_flag_callback("--latex", [&call] { call.latex = true; }, "Print the formulas as LaTeX")->excludes("--json");
}

void define_derive(CLI::App& app, Invocation& call) {
  add_model(app, call, Command::derive);
  add_latex(app, call);
}

void add_sweep_outputs(CLI::App& app, Invocation& call) {
  add_word(app, "-o,--output", "FILE.h5", call.result_path, "Store the result, or as FILE.csv its samples");
  add_json(app, call);
  add_plot(app, call);
}

void define_sweep(CLI::App& app, Invocation& call) {
  call.task = Task::sweep;
  const auto add = [&app](const std::string& flag, const char* form, const std::string& help, const auto& apply) {
    const auto keep = [apply](const CLI::results_t& words) {
      for (const std::string& word : words) apply(word);
      return true;
    };
    return app.add_option(flag, keep, help)->type_name(form);
  };
  add_word(app, "MODEL", "", call.request.model, "The model file")->required();
  add("COMMAND", "", "What is run for each sample: equilibria, diagram, r0 or simulate", [&](const std::string& word) {
    call.request.command = parse_command(word);
  })->required();
  for (const SweepOption& option : sweep_options()) {
    CLI::Option* added =
        add(text("--{}", option.name), option.form, text("{}{}", option.help, option.repeats ? "; repeatable" : ""),
            [&](const std::string& word) { option.apply(call.plan, word); });
    if (option.repeats) added->take_all();
  }
  add("--threads", "N", "At most so many threads; one for each core if not given", [&](const std::string& word) {
    const long count = parse_count(word);
    if (count < 1) throw InputError(text("--threads is {}; give at least 1", count));
    call.threads = static_cast<int>(std::min<long>(count, std::numeric_limits<int>::max()));
  });
  add("--shard", "K/N|auto", "Only the Kth of N shares, for merge; auto asks mpirun or Slurm",
      [&](const std::string& word) {
        call.execution.shard = parse_shard(word);
        call.is_scheduled = word == "auto";
      });
  add_sweep_outputs(app, call);
  app.option_defaults()->group("Options of the COMMAND");
  for (const RequestOption& option : request_options()) add_request_option(app, option, call.request);
}

void define_merge(CLI::App& app, Invocation& call) {
  call.task = Task::merge;
  take_paths(app, "Arguments: the files of all the shards of a sweep.", call);
  add_sweep_outputs(app, call);
}

void define_show(CLI::App& app, Invocation& call) {
  add_stored(app, call);
  add_json(app, call);
  add_latex(app, call);
}

void define_plot(CLI::App& app, Invocation& call) {
  call.print = false;
  add_stored(app, call);
  add_figure(app, call.figure,
             add_word(app, "-o,--output", "FILE", call.figure_path, "The figure: .svg, .pdf or .png")->required());
  add_overlay(app, call);
}

void define_export(CLI::App& app, Invocation& call) {
  call.print = false;
  add_stored(app, call);
  add_word(app, "-o,--output", "FILE", call.table_path, "The table: .csv or .json")->required();
  add_word(app, "--table", "NAME", call.table,
           "points, branches/2, cycles, orbits_at/1, ...; by default all branches, or the equilibria");
}

void define_verify(CLI::App& app, Invocation& call) {
  call.task = Task::verify;
  take_paths(app, "Arguments: analysis files, or folders with them in or below.", call);
  add_word(app, "-o,--output", "FOLDER", call.report_folder, "Write the results, the figures and a report there");
  add_word(app, "--junit", "FILE", call.junit_path, "Write the verdicts as JUnit XML");
  add_json(app, call);
}

void define_compare(CLI::App& app, Invocation& call) {
  call.task = Task::compare;
  call.inputs.resize(2);
  add_word(app, "OLD", "", call.inputs[0], "A stored result, or a folder of them")->required();
  add_word(app, "NEW", "", call.inputs[1], "The same, to compare with it")->required();
  app.add_option("--rtol", call.rtol, "The relative tolerance; 1e-6 if not given")->type_name("NUMBER");
  add_json(app, call);
}

void define_convert(CLI::App& app, Invocation& call) {
  call.task = Task::convert;
  add_word(app, "MODEL", "", call.request.model, "An SBML, .ode or .model file")->required();
  for (const RequestOption& option : request_options()) {
    if (option.belongs_to(Command::info)) add_request_option(app, option, call.request);
  }
  add_word(app, "-o,--output", "FILE.model", call.model_path, "The file to write; standard output if not given");
}

struct Subcommand {
  const char* name;
  const char* purpose;
  const char* example;
  void (*define)(CLI::App&, Invocation&);
};

constexpr auto subcommands = std::to_array<Subcommand>({
    {"equilibria", "Find the equilibria in the domain, with eigenvalues and stability", "sir.model --set beta=0.3",
     define_run<Command::equilibria>},
    {"diagram", "Follow the branches of equilibria over a range, with their special points",
     "sir.model --vary beta=0.05:1 -o sir.h5 --plot sir.svg", define_run<Command::diagram>},
    {"r0", "Compute the basic reproduction number and its elasticities", "sir.model --plot elasticities.svg",
     define_run<Command::r0>},
    {"derive", "Give formulas for R0, the equilibria and the thresholds", "sir.model --for beta --latex",
     define_derive},
    {"simulate", "Compute a trajectory from init", "sir.model --until 200 --plot course.svg",
     define_run<Command::simulate>},
    {"sweep", "Run one of those over a grid, a Latin hypercube or a table of parameter values",
     "sir.model r0 --grid beta=0.1:1:30 --grid gamma=0.05:0.5:30 --value R0 -o r0.h5 --plot r0.svg", define_sweep},
    {"verify", "Run analysis files and judge their claims", "analyses -o report --junit claims.xml", define_verify},
    {"info", "Show how a model was read", "sir.model", define_info},
    {"convert", "Write a model of any format as a .model file", "mapk.xml -o mapk.model", define_convert},
    {"show", "Print a stored result", "sir.h5 --json", define_show},
    {"plot", "Draw a stored result", "sir.h5 -o sir.pdf --y I --log-y", define_plot},
    {"export", "Write a table of a stored result as CSV or JSON", "sir.h5 -o points.csv --table points", define_export},
    {"compare", "Tell what differs between two stored results or folders", "old.h5 new.h5 --rtol 1e-4", define_compare},
    {"merge", "Join the shards of a sweep", "r0.*-of-8.h5 -o r0.h5", define_merge},
});

std::string example(const Subcommand& command) { return text("  bifold {} {}\n", command.name, command.example); }

std::string overview() {
  std::string purposes, examples;
  for (const Subcommand& command : subcommands) {
    purposes += text("  {:<12}{}\n", command.name, command.purpose);
    examples += example(command);
  }
  return text(
      "Bifurcation and stability analysis of ODE models\n"
      "Usage: bifold COMMAND [OPTIONS], bifold COMMAND --help, bifold --version\n\n"
      "Commands:\n{}\nExamples:\n{}\n"
      "Exit status: 0 done; 1 a claim or a comparison failed; 2 bad input or usage;\n"
      "3 the numerics could not finish, and the result is partial.\n",
      purposes, examples);
}

const Subcommand& find_subcommand(std::string_view name) {
  std::vector<std::string> names;
  for (const Subcommand& command : subcommands) {
    if (command.name == name) return command;
    names.emplace_back(command.name);
  }
  const std::string hint = did_you_mean(name, names);
  throw InputError(text("unknown command '{}'{}", name, hint.empty() ? "; choose from " + join(names, ", ") : hint));
}

/// Names the first word that no option took. It comes before other complaints, which it has often caused.
void refuse_leftovers(const CLI::App& app) {
  for (const std::string& word : app.remaining()) {
    if (word == "--") continue;
    std::vector<std::string> flags;
    for (const CLI::Option* option : app.get_options()) flags.push_back(option->get_name());
    const bool is_flag = word.starts_with('-');
    if (!is_flag && app.get_allow_extras()) continue;
    const std::string hint = is_flag ? did_you_mean(word.substr(0, word.find('=')), flags) : "";
    throw InputError(text("{} '{}'{}", is_flag ? "unknown option" : "unexpected argument", word,
                          hint.empty() ? text("; see '{} --help'", app.get_name()) : hint));
  }
}

}  // namespace

Invocation parse_arguments(int count, const char* const* words) {
  if (count < 2) throw InputError("a command is needed\n\n" + overview());
  const std::string_view first = words[1];
  if (first == "--help" || first == "-h" || first == "help") return {.message = overview()};
  if (first == "--version") return {.message = text("bifold {}\n", version())};

  // Only the chosen command's options are built, since start-up is most of a small run.
  const Subcommand& command = find_subcommand(first);
  CLI::App app(command.purpose, text("bifold {}", command.name));
  Invocation call;
  command.define(app, call);
  try {
    app.parse(count - 1, words + 1);
  } catch (const CLI::CallForHelp&) {
    return {.message = text("{}Example:\n{}", app.help(), example(command))};
  } catch (const CLI::ParseError& error) {
    refuse_leftovers(app);
    throw InputError(text("{}; see '{} --help'", error.what(), app.get_name()));
  }
  return call;
}

}  // namespace bifold::cli
