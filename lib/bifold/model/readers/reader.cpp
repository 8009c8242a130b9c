#include "bifold/model/readers/reader.hpp"

#include <utility>

#include "bifold/core/support/files.hpp"
#include "bifold/model/readers/elaboration.hpp"
#include "bifold/model/readers/formula.hpp"
#include "bifold/model/readers/overrides.hpp"
#include "bifold/model/readers/sbml/sbml.hpp"
#include "bifold/model/readers/statement_parser.hpp"
#include "bifold/model/readers/xppaut/xppaut.hpp"

namespace bifold {
namespace {

/// The model in the format that the path's extension names, with the settings applied.
Model read_format(const Source& source, const Overrides& overrides) {
  const std::string extension = lowercase_extension(source.path);
  if (extension == ".xml" || extension == ".sbml") return read_sbml(source, overrides.set);
  if (extension == ".ode") return read_xppaut(source, overrides.set);
  return elaborate(source, parse_statements(source), overrides);
}

Model read_source(const Source& source, const Overrides& overrides) {
  Model model = read_format(source, overrides);
  add_quantities(model, overrides.lets);
  annotate_states(model, overrides);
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
