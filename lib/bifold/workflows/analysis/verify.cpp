#include <filesystem>
#include <set>

#include "bifold/core/support/parallel.hpp"
#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/workflows/analysis/cases.hpp"
#include "bifold/workflows/analysis/figures.hpp"
#include "bifold/workflows/analysis/judge.hpp"

namespace bifold {
namespace {

namespace fs = std::filesystem;
using namespace analysis;

/// On all cores, attended by the caller's observer.
void share_out(std::size_t count, const std::function<void(std::size_t)>& work) {
  parallel_for(count, [&work, observer = current_observer()](std::size_t k) {
    const Observing observing(observer);
    work(k);
  });
}

/// In a folder, a TOML file of another name counts if it has claims or runs; it may be some other program's.
bool is_analysis(const fs::path& path) {
  if (path.extension() != ".toml" || !fs::is_regular_file(path)) return false;
  if (path.filename() == "analysis.toml") return true;
  const std::string contents = "\n" + load_text(path);
  return contents.find("[[claims]]") != std::string::npos || contents.find("\n[runs.") != std::string::npos;
}

std::vector<fs::path> analysis_files(const std::string& path) try {
  if (!fs::is_directory(path)) return {path};
  std::vector<fs::path> files;
  for (fs::recursive_directory_iterator entry(path), end; entry != end; ++entry) {
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (is_analysis(entry->path())) {
      files.push_back(entry->path());
    }
  }
  if (files.empty()) throw InputError(text("{}: there is no analysis.toml in or below this folder", path));
  std::ranges::sort(files);
  return files;
} catch (const fs::filesystem_error& error) {
  throw InputError(text("{}: cannot read the folder: {}", path, error.code().message()));
}

void add_claims(const Entry& claims, Runs& runs, AnalysisOutcome& outcome) {
  if (claims.type != Entry::Type::list) claims.fail("each claim starts with [[claims]], in double brackets");
  std::set<std::string> ids;
  std::vector<Entry> singles;
  for (std::size_t k = 0; k < claims.items.size(); ++k) {
    for (const Entry& claim : single_claims(claims.items[k], k + 1)) {
      const std::string id = claim.text_of("id");
      if (!ids.insert(id).second) claim.fail(text("the id '{}' is used twice; give each claim its own", id));
      singles.push_back(claim);
    }
  }
  outcome.claims.resize(singles.size());
  share_out(singles.size(), [&](std::size_t k) { outcome.claims[k] = judge(singles[k], runs); });
}

AnalysisOutcome verify_file(const std::string& path) {
  const Source source{path, load_text(path)};
  const Entry document = parse_document(source);
  const std::vector<std::string> keys{"title", "source", "about", "model", "runs", "figures", "claims"};
  document.allow_only(keys, "an analysis");
  AnalysisOutcome outcome{.path = path,
                          .title = document.text_of("title"),
                          .source = document.text_of("source"),
                          .about = document.text_of("about")};
  Runs runs(document);
  share_out(runs.named().size(),
            [&](std::size_t k) { (void)Runs::result(*runs.named()[k].run, *runs.named()[k].entry); });
  for (const auto& [name, entry, run] : runs.named()) {
    outcome.runs.push_back({name, run->file, Runs::result(*run, *entry)});
    if (std::ranges::count(outcome.models, run->file, &ModelText::file) == 0) {
      outcome.models.push_back({run->file, run->model.source});
    }
  }
  if (const Entry* claims = document.find("claims")) add_claims(*claims, runs, outcome);
  if (const Entry* figures = document.find("figures")) {
    if (figures->type == Entry::Type::list) figures->fail("each figure has a name: write [figures.NAME]");
    for (const Entry& figure : figures->as_table()) add_figure(figure, runs, outcome);
  }
  if (outcome.runs.empty() && outcome.claims.empty()) {
    throw InputError(text("{}: there is nothing to verify; add [runs.NAME] and [[claims]]", path));
  }
  return outcome;
}

std::string analysis_name(const fs::path& file) {
  const std::string folder = fs::absolute(file).lexically_normal().parent_path().filename();
  return file.filename() == "analysis.toml" && !folder.empty() ? folder : file.stem().string();
}

}  // namespace

std::vector<AnalysisOutcome> verify(const std::vector<std::string>& paths) {
  std::vector<fs::path> files;
  std::set<fs::path> seen;
  for (const std::string& path : paths) {
    for (const fs::path& file : analysis_files(path)) {
      if (seen.insert(fs::absolute(file).lexically_normal()).second) files.push_back(file);
    }
  }
  std::vector<AnalysisOutcome> outcomes(files.size());
  share_out(files.size(), [&](std::size_t k) { outcomes[k] = verify_file(files[k]); });
  std::set<std::string> names;
  for (std::size_t f = 0; f < files.size(); ++f) {
    const std::string name = outcomes[f].name = analysis_name(files[f]);
    for (int k = 2; !names.insert(outcomes[f].name).second; ++k) outcomes[f].name = text("{}-{}", name, k);
  }
  return outcomes;
}

}  // namespace bifold
