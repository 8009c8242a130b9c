#include "bifold/model/readers/reader.hpp"

#include <utility>

#include "bifold/core/support/files.hpp"
#include "bifold/core/support/spelling.hpp"
#include "bifold/model/readers/elaboration.hpp"
#include "bifold/model/readers/formula.hpp"
#include "bifold/model/readers/holding.hpp"
#include "bifold/model/readers/overrides.hpp"
#include "bifold/model/readers/sbml/sbml.hpp"
#include "bifold/model/readers/statement_parser.hpp"
#include "bifold/model/readers/xppaut/xppaut.hpp"

namespace bifold {
namespace {

/// As a browser saves it in place of the file that a page shows.
void refuse_web_page(const Source& source) {
  constexpr std::size_t head_length = 1000;
  const std::size_t first = source.text.find_first_not_of(" \t\n");
  if (first == std::string::npos || source.text[first] != '<') return;
  const std::string head = lowercase(source.text.substr(first, head_length));
  const std::size_t page =
      std::min({head.find("<!doctype html"), head.find("<html"), head.find("<head>"), head.find("<body")});
  if (page < head.find("sbml")) {
    source.fail(first + page,
                "this is a web page (HTML), not a model; download the file itself, by the link 'Raw' or 'Download'");
  }
}

/// The model in the format that the path's extension names, with the settings applied.
Model read_format(const Source& source, const Overrides& overrides, std::span<const HeldLet> held) {
  const std::string extension = lowercase_extension(source.path);
  if (extension == ".xml" || extension == ".sbml") return read_sbml(source, overrides.set, held);
  if (extension == ".ode") return read_xppaut(source, overrides, held);
  return elaborate(source, parse_statements(source), overrides, held);
}

Model read_source(const Source& source, const Overrides& overrides) {
  refuse_web_page(source);
  Model model = read_format(source, overrides, {});
  if (const std::vector<HeldLet> held = held_lets(model, overrides); !held.empty())
    model = read_format(source, overrides, held);
  add_quantities(model, overrides.lets);
  annotate_states(model, overrides);
  take_subsystem(model, overrides);
  return model;
}

}  // namespace

Model read_model(const std::string& path, const Overrides& overrides) {
  return read_source({path, load_text(path)}, overrides);
}

Model parse_model(std::string source, const std::string& path, const Overrides& overrides) {
  source = decode_text(source, path);
  return read_source({path, std::move(source)}, overrides);
}

}  // namespace bifold
