#include "bifold/workflows/claims/program.hpp"
#include "target.hpp"

namespace bifold::fuzzing {
namespace {

constexpr auto model_text = R"(size n = 3
param a = 0, b = 1, alpha = 2, beta = 2*b
let twice = 2*x
let c = 3*b
cube(z) = z^3
x' = a + b*x - cube(x)
y' = alpha*x - beta*y
u[i in 1..n]' = x - i*u[i]
)";

/// Compiles the claim as one about each kind of run in turn, with the others beside it.
void compile_claim(const std::string& bytes, const std::string& path) {
  static const Model model = parse_model(model_text);
  static const Request diagram{.command = Command::diagram, .vary = {{"a"}, {"b"}}, .at = {{"a", 0.5}}};
  static const Request equilibria{.command = Command::equilibria}, r0{.command = Command::r0};
  static const Request simulate{.command = Command::simulate,
                                .simulation = {.until = 1, .when = {{"half", "x > 0.5"}}}};
  const std::vector<Subject> runs{
      {"wide", &model, &diagram}, {"rest", &model, &equilibria}, {"r0", &model, &r0}, {"course", &model, &simulate}};
  const Source source{path, decode_text(bytes, path)};
  std::exception_ptr refusal;
  for (const Subject& run : runs) {
    std::vector<Subject> subjects{run};
    subjects.insert(subjects.end(), runs.begin(), runs.end());
    try {
      require(claims::compile(source, subjects, {}).used.size() == subjects.size(), "each run is used or not");
    } catch (const InputError&) {
      refusal = std::current_exception();
    }
  }
  if (refusal) std::rethrow_exception(refusal);
}

}  // namespace
}  // namespace bifold::fuzzing

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return bifold::fuzzing::feed(data, size, "claim", bifold::fuzzing::compile_claim);
}
