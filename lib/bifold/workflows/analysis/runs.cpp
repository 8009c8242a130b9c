#include "bifold/workflows/analysis/runs.hpp"

#include <algorithm>
#include <filesystem>

#include "bifold/core/support/text.hpp"
#include "bifold/results/study/options.hpp"
#include "bifold/workflows/sweep/sweep.hpp"

namespace bifold::analysis {
namespace {

using Words = std::vector<std::string>;

std::string with_underscores(std::string name) {
  std::ranges::replace(name, '-', '_');
  return name;
}

/// The words that an entry would be on the command line: { k = [1, 2, "log"] } is k=1:2:log.
template <typename Option>
Words option_words(const Option& option, const Entry& entry) {
  const std::string_view form = option.form;
  Words words;
  if (entry.type == Entry::Type::truth) entry.fail(text("'{}' takes {}, not true or false", option.name, form));
  if (entry.type == Entry::Type::text || entry.type == Entry::Type::number) return {entry.written};
  for (const Entry& item : entry.items) {
    Words parts = option_words(option, item);
    if (entry.type == Entry::Type::table) {
      if (item.type == Entry::Type::list && form.find(':') != std::string_view::npos) parts = {join(parts, ":")};
      if (item.type == Entry::Type::list && form.starts_with("NAME=") && parts.size() != 1) {
        item.fail(text("'{}' takes one value for '{}'; use 'cases' or 'for_all' for several", option.name, item.key));
      }
      for (std::string& part : parts) part.insert(0, item.key + (item.type == Entry::Type::table ? "." : "="));
    }
    words.insert(words.end(), parts.begin(), parts.end());
  }
  if (form.find(',') != std::string_view::npos) return {join(words, ",")};
  return words;
}

void apply_options(Request& request, const Entry& table) {
  for (const Entry& entry : table.as_table()) {
    for (const RequestOption& option : request_options()) {
      if (with_underscores(entry.key) != with_underscores(option.name)) continue;
      if (!option.belongs_to(request.command)) {
        entry.fail(text("'{}' is not an option of {}", entry.key, name_of(request.command)));
      }
      if (entry.key == "vary") request.vary.clear();
      if (entry.key == "hold" &&
          (entry.written.find_first_of("<>~") != std::string::npos || entry.written.find("==") != std::string::npos)) {
        entry.fail("'hold' takes a name and perhaps its value; did you mean 'holds'?");
      }
      if (option.is_switch() && !entry.as_truth() && !option.words(request).empty()) {
        entry.fail(text("'{}' cannot be switched off again; start from a run without it", entry.key));
      }
      const Words words = option.is_switch() ? Words(entry.as_truth() ? 1 : 0) : option_words(option, entry);
      if (words.size() > 1 && !option.repeats) entry.fail(text("'{}' takes one value", entry.key));
      for (const std::string& word : words) blaming(entry, [&] { option.apply(request, word); });
    }
  }
}

SweepPlan read_sweep(const Entry& table, const std::string& folder) {
  Words keys;
  for (const SweepOption& option : sweep_options()) keys.emplace_back(option.name);
  table.allow_only(keys, "a sweep");
  SweepPlan plan{.folder = folder};
  for (const Entry& entry : table.as_table()) {
    const SweepOption& option = *std::ranges::find(sweep_options(), entry.key, &SweepOption::name);
    const Words words = option_words(option, entry);
    if (words.size() > 1 && !option.repeats) entry.fail(text("'{}' takes one value", entry.key));
    for (const std::string& word : words) blaming(entry, [&] { option.apply(plan, word); });
  }
  return plan;
}

/// The entry to blame if the model refuses these options.
const Entry* culprit(const Entry& table) {
  const Entry *set = table.find("set"), *let = table.find("let");
  if ((set == nullptr) == (let == nullptr)) return &table;
  return set != nullptr ? set : let;
}

}  // namespace

std::vector<std::string> with_option_keys(std::vector<std::string> keys) {
  for (const RequestOption& option : request_options()) {
    for (const std::string& key : {with_underscores(option.name), std::string(option.name)}) {
      if (std::ranges::count(keys, key) == 0) keys.push_back(key);
    }
  }
  return keys;
}

void check_file_name(const Entry& entry) {
  const std::string& name = entry.key;
  const auto is_unsafe = [](unsigned char c) {
    return c < ' ' || std::string_view("/\\:*?\"<>|").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (name.empty() || name.starts_with('.') || name.size() > 100 || std::ranges::any_of(name, is_unsafe)) {
    entry.fail(text("'{}' cannot be the name of a file; use letters, digits, '_' and '-'", name));
  }
}

Runs::Runs(const Entry& document) : folder_(std::filesystem::path(document.source->path).parent_path()) {
  const Entry* runs = document.find("runs");
  if (runs == nullptr) return;
  if (runs->type == Entry::Type::list) runs->fail("each run has a name: write [runs.NAME]");
  for (const Entry& entry : runs->as_table()) read(entry, document.find("model"));
}

void Runs::read(const Entry& entry, const Entry* default_model) {
  entry.allow_only(with_option_keys({"command", "model", "like", "sweep"}), text("the run '{}'", entry.key));
  check_file_name(entry);
  const Entry *like = entry.find("like"), *command = entry.find("command"), *model = entry.find("model");
  if (like == nullptr && command == nullptr) entry.fail(text("the run '{}' has no 'command'", entry.key));
  Run draft;
  if (like != nullptr) {
    const Run& earlier = *choose(*like).run;
    draft = {earlier.file, earlier.request};
  }
  if (command != nullptr) {
    const std::string& word = command->as_text();
    const Command chosen = blaming(*command, [&] { return parse_command(word); });
    if (chosen != draft.request.command) {
      draft.request = {.command = chosen,
                       .model = draft.request.model,
                       .overrides = draft.request.overrides,
                       .reachable = draft.request.reachable};
    }
  }
  if (model == nullptr && like == nullptr) model = default_model;
  if (model != nullptr) {
    draft.file = model->as_text();
    draft.request.model = std::filesystem::path(folder_) / draft.file;
    blaming(*model, [&] { return load_text(draft.request.model); });
  }
  if (draft.file.empty())
    entry.fail("no model is named; write model = \"FILE\" at the top of the file, or in this run");
  if (const Entry* sweep = entry.find("sweep")) draft.sweep = read_sweep(*sweep, folder_);
  named_.push_back({entry.key, &entry, &varied(draft, entry)});
}

const NamedRun& Runs::choose(const Entry& entry) const {
  const Words names = members(named_, &NamedRun::name);
  const Entry* name = entry.type == Entry::Type::table ? entry.find("run") : &entry;
  if (name == nullptr && named_.size() == 1) return named_.front();
  const std::string choices = names.empty() ? "; there is no [runs.NAME] to use" : "; choose from " + join(names, ", ");
  if (name == nullptr) entry.fail("'run' is missing" + choices);
  const auto found = std::ranges::find(named_, name->as_text(), &NamedRun::name);
  if (found != named_.end()) return *found;
  const std::string remedy = did_you_mean(name->written, names);
  name->fail(text("unknown run '{}'{}", name->written, remedy.empty() ? choices : remedy));
}

Run& Runs::varied(const Run& run, const Entry& table) {
  Request request = run.request;
  apply_options(request, table);
  return with(run, request, *culprit(table));
}

Run& Runs::with(const Run& run, const Request& request, const Entry& blamed) {
  const std::string key =
      text("{}\n{}\n{}\n{}\n{}", name_of(request.command), run.file, join(request.overrides.varied, " "),
           join(written_options(request), "\n"), run.sweep ? "sweep " + join(written_options(*run.sweep), "\n") : "");
  const std::lock_guard lock(adding_);
  if (const auto known = runs_.find(key); known != runs_.end()) return known->second;
  Model model = blaming(blamed, [&] { return read_model(request.model, request.reading()); });
  return runs_.emplace(key, Run{run.file, request, run.sweep, std::move(model)}).first->second;
}

const Result& Runs::result(Run& run, const Entry& blamed) {
  const std::lock_guard lock(*run.computing);
  if (!run.result) {
    run.result = blaming(blamed, [&] {
      return run.sweep ? sweep(run.model, run.request, *run.sweep).whole() : bifold::run(run.model, run.request);
    });
    run.result->attributes["model_path"] = run.file;
  }
  return *run.result;
}

std::vector<Subject> Runs::subjects(const Run& own) const {
  std::vector<Subject> all{{"", &own.model, &own.request, own.sweep.has_value()}};
  for (const NamedRun& other : named_)
    all.push_back({other.name, &other.run->model, &other.run->request, other.run->sweep.has_value()});
  return all;
}

}  // namespace bifold::analysis
