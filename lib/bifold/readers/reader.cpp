#include "bifold/readers/reader.hpp"

#include <utility>

#include "bifold/readers/elaboration.hpp"
#include "bifold/readers/formula.hpp"
#include "bifold/readers/statement_parser.hpp"
#include "bifold/support/error.hpp"
#include "bifold/support/files.hpp"
#include "bifold/support/text.hpp"

namespace bifold {

Model read_model(const std::string& path, const Overrides& overrides) {
  const std::string extension = lowercase_extension(path);
  if (extension == ".ode" || extension == ".xml" || extension == ".sbml") {
    throw InputError(text("{}: {} files are not supported; write the equations in a .model file", path,
                          extension == ".ode" ? "XPPAUT" : "SBML"));
  }
  const Source source{path, load_text(path)};
  Model model = elaborate(source, parse_statements(source), overrides);
  add_quantities(model, overrides.lets);
  return model;
}

Model parse_model(std::string source, const std::string& path, const Overrides& overrides) {
  source = decode_text(source, path);
  const Source decoded{path, std::move(source)};
  Model model = elaborate(decoded, parse_statements(decoded), overrides);
  add_quantities(model, overrides.lets);
  return model;
}

}  // namespace bifold
