#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <new>
#include <set>

#include "bifold/core/support/files.hpp"
#include "bifold/core/support/parallel.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/results/report/export.hpp"
#include "bifold/results/report/json.hpp"
#include "bifold/results/report/latex.hpp"
#include "bifold/results/report/model_file.hpp"
#include "bifold/results/report/summary.hpp"
#include "bifold/results/store/store.hpp"
#include "bifold/results/study/reachability.hpp"
#include "bifold/results/study/run.hpp"
#include "bifold/support/error.hpp"
#include "bifold/workflows/verdicts/verdicts.hpp"
#include "cli/arguments.hpp"
#include "cli/console.hpp"

namespace bifold::cli {
namespace {

enum Status { done = 0, failed = 1, bad_input = 2, unfinished = 3 };

void tell(const char* kind, const char* message) { std::fprintf(stderr, "bifold: %s: %s\n", kind, message); }

/// A reader that has seen enough and closed the pipe (`| head`) is no error.
void print(const std::string& output) {
  const bool is_written = std::fwrite(output.data(), 1, output.size(), stdout) == output.size();
  if ((!is_written || std::fflush(stdout) != 0) && errno != EPIPE) {
    throw InputError(text("cannot write to standard output: {}", std::strerror(errno)));
  }
}

void check_output(const std::string& path, std::string_view what, const std::vector<std::string>& extensions) {
  if (path.empty()) return;
  if (std::ranges::find(extensions, lowercase_extension(path)) == extensions.end()) {
    throw InputError(text("cannot write '{}': the name of {} must end in {}", path, what, join(extensions, " or ")));
  }
  check_writable(path);
}

void tell_doubts(const Result& result) {
  using Texts = std::vector<std::string>;
  for (const std::string& warning : result.attributes.get<Texts>("warnings")) tell("warning", warning.c_str());
  if (!result.partial()) return;
  const auto& notes = result.attributes.get<Texts>("notes");
  for (const std::string& note : notes) tell("partial", note.c_str());
  if (notes.empty()) tell("partial", "the numerics could not finish");
}

void export_table(const Result& result, const Invocation& call) {
  const Table table = table_to_export(result, call.table);
  const bool is_json = lowercase_extension(call.table_path) == ".json";
  write_file(call.table_path, is_json ? json_table(table, result.partial()) : csv_table(table));
}

/// Tries each output whatever became of the others, so that one failure loses no more than it must.
auto attempts(Status& status) {
  return [&status](bool is_wanted, const auto& output) {
    try {
      if (is_wanted) output();
    } catch (const InputError& error) {
      tell("error", error.what());
      status = bad_input;
    }
  };
}

Status deliver(const Result& result, const Invocation& call) {
  Status status = result.partial() ? unfinished : done;
  const auto attempt = attempts(status);
  attempt(call.print, [&] {
    if (call.latex && result.command() != "derive") throw InputError("--latex is for the formulas of 'derive'");
    print(call.json ? json_report(result) : call.latex ? latex_report(result) : text_report(result));
  });
  tell_doubts(result);
  attempt(!call.result_path.empty(), [&] { write_result(result, call.result_path); });
  attempt(!call.table_path.empty(), [&] { export_table(result, call); });
  attempt(!call.figure_path.empty(), [&] { write_figure(result, call.figure, call.figure_path); });
  return status;
}

void tell_doubts(const AnalysisOutcome& analysis) {
  std::set<std::string> warnings;
  for (const RunOutcome& run : analysis.runs) {
    for (const std::string& warning : run.result.attributes.get<std::vector<std::string>>("warnings")) {
      if (warnings.insert(warning).second) tell("warning", warning.c_str());
    }
    if (!run.result.partial()) continue;
    const std::string notes = join(run.result.attributes.get<std::vector<std::string>>("notes"), " ");
    tell("partial", text("{}: the run '{}': {}", analysis.path, run.name, notes).c_str());
  }
}

/// Shows progress for as long as `work` takes.
auto observed(const auto& work) {
  Console console;
  return work();
}

Status verify_analyses(const Invocation& call) {
  // `--junit a.toml b.toml` must not replace an analysis.
  if (const std::string kind = lowercase_extension(call.junit_path); kind == ".toml" || kind == ".model") {
    throw InputError(text("--junit would replace '{}'; name a file such as claims.xml", call.junit_path));
  }
  const std::vector<AnalysisOutcome> analyses = observed([&] { return verify(call.inputs); });
  Status status = std::ranges::all_of(analyses, &AnalysisOutcome::as_expected) ? done : failed;
  const auto attempt = attempts(status);
  attempt(true, [&] { print(call.json ? verdicts_json(analyses) : verdicts_text(analyses)); });
  for (const AnalysisOutcome& analysis : analyses) tell_doubts(analysis);
  attempt(!call.report_folder.empty(), [&] {
    make_folder(call.report_folder);
    const std::vector<std::string> failures = write_report_folder(analyses, call.report_folder);
    if (!failures.empty()) throw InputError(join(failures, "\n"));
  });
  attempt(!call.junit_path.empty(), [&] { write_file(call.junit_path, verdicts_junit(analyses)); });
  return status;
}

Status compare_results(const Invocation& call) {
  const std::vector<Comparison> found = compare_paths(call.inputs[0], call.inputs[1], call.rtol);
  print(call.json ? comparison_json(found, call.rtol) : comparison_text(found, call.rtol));
  if (std::ranges::any_of(found, [](const Comparison& one) { return !one.differences.empty(); })) return failed;
  return std::ranges::any_of(found, &Comparison::partial) ? unfinished : done;
}

Swept run_sweep(const Invocation& call) {
  SweepExecution execution = call.execution;
  execution.output = call.result_path;
  if (execution.shard) {
    if (call.result_path.empty() || lowercase_extension(call.result_path) == ".csv" || !call.figure_path.empty()) {
      throw InputError("a shard needs -o FILE.h5; 'bifold merge' then gives the table and the figure");
    }
    execution.output = execution.shard->path(call.result_path);
    check_writable(execution.output);
  }
  const Model model = read_model(call.request.model, call.request.reading());
  limit_threads(call.threads);
  Console console;
  std::optional<std::size_t> resumed;
  const auto start = std::chrono::steady_clock::now();
  execution.progress = [&](std::size_t count, std::size_t total) {
    if (!resumed && count > 0) tell("resuming", text("{} of {} samples are already done", count, total).c_str());
    if (!resumed) resumed = count;
    if (count == *resumed || !console.wants_progress()) return;
    const auto spent = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    const long left = std::lround(spent * static_cast<double>(total - count) / static_cast<double>(count - *resumed));
    console.show_progress(
        text("{} of {} samples, about {}:{:02}:{:02} left", count, total, left / 3600, left / 60 % 60, left % 60));
  };
  return sweep(model, call.request, call.plan, execution);
}

Status sweep_or_merge(Invocation call) {
  check_output(call.result_path, "the result of a sweep", {".h5", ".hdf5", ".csv"});
  check_output(call.figure_path, "a figure", {".svg", ".pdf", ".png"});
  if (!call.plan.rows.empty()) call.inputs.push_back(call.plan.rows);
  for (const std::string& input : call.inputs) {
    if (std::error_code absent; std::filesystem::equivalent(input, call.result_path, absent)) {
      throw InputError(text("-o would replace '{}', which is being read; choose another name", input));
    }
  }
  const Swept swept = call.task == Task::merge ? merge_shards(call.inputs) : run_sweep(call);
  if (call.task == Task::merge && !call.result_path.empty()) swept.write(call.result_path);
  call.result_path.clear();
  const Status status = deliver(call.json || !call.figure_path.empty() ? swept.whole() : swept.abridged(), call);
  // mpirun ends all the shards when one returns a failure, so it is left to merge to report failed samples.
  return status == unfinished && call.is_scheduled ? done : status;
}

Status convert_model(const Invocation& call) {
  check_output(call.model_path, "a model", {".model"});
  if (std::error_code absent; std::filesystem::equivalent(call.request.model, call.model_path, absent)) {
    throw InputError(text("-o would replace the model '{}' itself; name another file", call.model_path));
  }
  Model model = read_model(call.request.model, call.request.overrides);
  for (const std::string& warning : model.warnings) tell("warning", warning.c_str());
  if (call.request.reachable) model = reachable_part(std::move(model));
  const std::string converted = model_file(std::move(model));
  call.model_path.empty() ? print(converted) : write_file(call.model_path, converted);
  return done;
}

Status perform(Invocation call) {
  if (!call.message.empty()) {
    print(call.message);
    return done;
  }
  if (call.task == Task::sweep || call.task == Task::merge) return sweep_or_merge(std::move(call));
  if (call.task == Task::verify) return verify_analyses(call);
  if (call.task == Task::convert) return convert_model(call);
  if (call.task == Task::compare) return compare_results(call);
  if (lowercase_extension(call.result_path) == ".csv") std::swap(call.result_path, call.table_path);
  check_output(call.result_path, "a stored result", {".h5", ".hdf5"});
  check_output(call.table_path, "a table", {".csv", ".json"});
  check_output(call.figure_path, "a figure", {".svg", ".pdf", ".png"});
  if (!call.overlay.empty()) call.figure.trajectory = std::make_shared<const Result>(read_result(call.overlay));
  if (!call.stored.empty()) return deliver(read_result(call.stored), call);
  catch_interrupts();
  return deliver(observed([&] { return run(call.request); }), call);
}

}  // namespace
}  // namespace bifold::cli

int main(int count, char** words) {
  using namespace bifold::cli;
  // A closed pipe or a limit on file sizes then fails one write, rather than ending the program.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  bifold::skip_store_shutdown();
  try {
    return perform(parse_arguments(count, words));
  } catch (const bifold::InputError& error) {
    tell("error", error.what());
    return bad_input;
  } catch (const std::bad_alloc&) {
    tell("error", "out of memory");
  } catch (const std::exception& error) {
    tell("internal error", error.what());
  }
  return unfinished;
}
