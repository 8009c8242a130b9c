// The sparse path must give the dense path's answers on the same model.
#include "bifold/core/linear/bordered.hpp"
#include "bifold/dynamics/branches/branch_set.hpp"
#include "bifold/dynamics/curves/plane.hpp"
#include "bifold/dynamics/stability/flow.hpp"
#include "studies.hpp"

using namespace bifold;
using namespace bifold::testing;

namespace {

struct Compiled {
  Compiled(const Model& model, const std::vector<Range>& ranges, Algebra algebra)
      : equations(model, parameter_values(model), options(model, ranges, algebra)),
        field(equations, parameter_values(model), spans(ranges)) {}

  static Equations::Options options(const Model& model, const std::vector<Range>& ranges, Algebra algebra) {
    std::vector<std::size_t> varied;
    varied.reserve(ranges.size());
    for (const Range& range : ranges) varied.push_back(parameter_index(model, range.parameter));
    return {.varied = varied, .free = varied, .algebra = algebra};
  }
  static std::vector<Span> spans(const std::vector<Range>& ranges) {
    std::vector<Span> all;
    all.reserve(ranges.size());
    for (const Range& range : ranges) all.push_back({range.lower, range.upper});
    return all;
  }

  Equations equations;
  VectorField field;
  FlowStability flow{field};
};

Diagram diagram_by(Algebra algebra, const Model& model, const std::vector<Range>& ranges, bool from_init) {
  Compiled line(model, {ranges[0]}, algebra);
  Diagram diagram = from_init ? diagram_from_init(line.flow) : full_diagram(line.flow);
  Compiled plane(model, ranges, algebra);
  if (ranges.size() == 2) extend_to_plane(plane.field, diagram);
  CHECK_FALSE(diagram.remarks.partial);
  return diagram;
}

/// Returns the number of special points.
std::size_t check_agreement(const std::string& source, const std::vector<Range>& ranges, bool from_init = true) {
  const Model model = parse_model(source);
  const Diagram dense = diagram_by(Algebra::dense, model, ranges, from_init);
  const Diagram sparse = diagram_by(Algebra::sparse, model, ranges, from_init);
  CHECK(sparse.branches.size() == dense.branches.size());
  CHECK(sparse.curves.size() == dense.curves.size());
  REQUIRE(sparse.points.size() == dense.points.size());
  const auto p = std::ssize(model.states);
  for (std::size_t k = 0; k < dense.points.size(); ++k) {
    const SpecialPoint &got = sparse.points[k], &wanted = dense.points[k];
    CHECK(got.kind == wanted.kind);
    CHECK(got.y[p] == near(wanted.y[p], 1e-9));
    CHECK(got.type == wanted.type);
    CHECK(got.criticality == wanted.criticality);
    CHECK(got.spectrum.unstable() == wanted.spectrum.unstable());
  }
  return dense.points.size();
}

const std::string ends = "let u[0] = 0\nlet u[n+1] = 0\n";
const std::string laplacian = "(n + 1)^2*(u[i-1] - 2*u[i] + u[i+1])";

}  // namespace

TEST_CASE("a fold, its curve and its cusp") {
  const std::string model =
      "size n = 50\nparam p = 0, q = 0.1\n" + ends + "u[i in 1..n]' = " + laplacian + " + p*exp(u[i]/(1 + q*u[i]))";
  CHECK(check_agreement(model, {{"p", 0, 8}, {"q", 0.05, 0.3}}) == 3);
}

TEST_CASE("pitchforks and the branches that they start") {
  const std::string model = "size n = 46\nparam p = 0\n" + ends + "u[i in 1..n]' = " + laplacian + " + p*u[i] - u[i]^3";
  CHECK(check_agreement(model, {{"p", 0, 100}}, false) == 3);
}

TEST_CASE("double eigenvalues on a ring") {
  const std::string ring =
      "size n = 30\nparam b = 4\nlet u[0] = u[n]\nlet u[n+1] = u[1]\nlet v[0] = v[n]\nlet v[n+1] = v[1]\n"
      "u[i in 1..n]' = 4*(u[i-1] - 2*u[i] + u[i+1]) + 2 - (b + 1)*u[i] + u[i]^2*v[i]\n"
      "v[i in 1..n]' = 2*(v[i-1] - 2*v[i] + v[i+1]) + b*u[i] - u[i]^2*v[i]\n"
      "init u[i in 1..n] = 2\ninit v[i in 1..n] = 2";
  CHECK(check_agreement(ring, {{"b", 4, 6.5}}) == 3);
}

TEST_CASE("a fast pair crosses behind many slow eigenvalues") {
  const std::string rod =
      "size n = 80\nparam p = -1\nlet u[0] = x\nlet u[n+1] = 0\n"
      "x' = (p - x^2 - y^2)*x - 500*y + 0.01*(u[1] - x)\ny' = (p - x^2 - y^2)*y + 500*x\n"
      "u[i in 1..n]' = 1e-4*" +
      laplacian;
  CHECK(check_agreement(rod, {{"p", -1, 2}}) == 1);
}

TEST_CASE("a shared force of infection with a conserved total") {
  const std::string groups =
      "size n = 76\nparam b = 0.5\nlet prevalence = sum(j in 1..n, I[j])/sum(j in 1..n, S[j] + I[j])\n"
      "let force = b*prevalence*(1 + 4*prevalence)\nlet S[0] = S[n] + I[n]\nlet I[0] = 0\n"
      "S[i in 1..n]' = 0.5*(S[i-1] - S[i]) - force*S[i] + I[i]\n"
      "I[i in 1..n]' = 0.5*(I[i-1] - I[i]) + force*S[i] - I[i]\n"
      "init S[i in 1..n] = 1\ndomain S, I in [0, inf]\ninfected I";
  const Model model = parse_model(groups);
  const Compiled compiled(model, {}, Algebra::automatic);
  CHECK(compiled.field.pattern().entries() < 8 * compiled.field.states());
  CHECK(check_agreement(groups, {{"b", 0.3, 2}}, false) == 2);
}

TEST_CASE("bordered solves are accurate where the Jacobian is singular") {
  // With closed ends, the Jacobian at 0 annihilates a constant.
  for (const std::string drift : {"", " + 30*(u[i-1] - u[i])"}) {
    const Model model = parse_model("size n = 300\nlet u[0] = u[1]\nlet u[n+1] = u[n]\nu[i in 1..n]' = " + laplacian +
                                    " - u[i]^3" + drift);
    Compiled compiled(model, {}, Algebra::sparse);
    VectorField& field = compiled.field;
    REQUIRE(field.linearise(field.start()));
    BorderedSolver<double> solver(field.pattern(), 1);
    solver.columns.setOnes();
    solver.rows.leftCols(300).setOnes();
    REQUIRE(solver.factor(field.jacobian(), Vector::Ones(300)));
    const Vector wanted = Vector::LinSpaced(301, 0, 5).array().sin();
    for (const bool transposed : {false, true}) {
      Vector b(301);
      b << (transposed ? field.jacobian().transposed_times(wanted) : field.jacobian().times(wanted.head(300))).array() +
               wanted[300],
          wanted.head(300).sum();
      transposed ? solver.solve_transposed(b) : solver.solve(b);
      CHECK((b - wanted).cwiseAbs().maxCoeff() < 1e-9);
    }
  }
}

TEST_CASE("totals are found on a long ring, on a grid and with uneven cells") {
  const auto totals = [](const std::string& source) {
    const Model model = parse_model(source);
    return Equations(model, parameter_values(model), {}).totals().size();
  };
  const std::string ring = "size n = 3000\nlet u[0] = u[n]\nlet u[n+1] = u[1]\n";
  CHECK(totals(ring + "u[i in 1..n]' = 0.3*(u[i-1] - 2*u[i] + u[i+1])") == 1);
  for (const std::string leak : {"1e-9", "1"}) {
    CHECK(totals(ring + "u[i in 1..n]' = 0.3*(u[i-1] - 2*u[i] + u[i+1]) - " + leak + "*u[i]") == 0);
    CHECK(totals("size n = 20000\n" + ends + "u[i in 1..n]' = u[i-1] - 2*u[i] + u[i+1] - " + leak + "*u[i]") == 0);
  }
  CHECK(totals(ring + "u[i in 1..n]' = 0.3*(u[i-1] - 2*u[i] + u[i+1])/(2 + sin(i))") == 1);
  CHECK(totals("size n = 100\nlet u[0, j in 1..n] = u[1,j]\nlet u[n+1, j in 1..n] = u[n,j]\n"
               "let u[i in 1..n, 0] = u[i,1]\nlet u[i in 1..n, n+1] = u[i,n]\n"
               "u[i in 1..n, j in 1..n]' = u[i-1,j] + u[i+1,j] + u[i,j-1] + u[i,j+1] - 4*u[i,j]") == 1);
}

TEST_CASE("a total is found along a chain of slow stages with fast exchanges") {
  for (const int groups : {40, 66, 70, 72, 75, 140}) {
    const Model model = parse_model("size n = " + std::to_string(groups) + R"(
param q = 0.05, gamma = 1/7, mu = 1/(75*365), w = 1/365
param a[i in 1..n] = if(i < n, 1/(15*365), 0)
let N[i in 1..n] = S[i] + I[i] + R[i]
let force[i in 1..n] = q*sum(j in 1..n, (1 + 8*exp(-abs(i - j))/i)*I[j]/N[j])
S[i in 1..n]' = if(i == 1, mu*sum(j in 1..n, N[j]), a[i-1]*S[i-1]) - (force[i] + a[i] + mu)*S[i] + w*R[i]
I[i in 1..n]' = if(i > 1, a[i-1]*I[i-1], 0) + force[i]*S[i] - (gamma + a[i] + mu)*I[i]
R[i in 1..n]' = if(i > 1, a[i-1]*R[i-1], 0) + gamma*I[i] - (w + a[i] + mu)*R[i]
init S = 1e6, I[1] = 10)");
    CAPTURE(groups);
    CHECK(Equations(model, parameter_values(model), {}).totals().size() == 1);
  }
}

TEST_CASE("eigenvalues are right when the elements of an array are decades apart") {
  // At 0 the Jacobian is similar to 0.03 times a matrix of ones, less 0.1 times the identity.
  const Model model = parse_model(
      "size n = 200\nx[i in 1..n]' = 0.03*(0.8^i - x[i])*sum(j in 1..n, x[j]/0.8^j) - 0.1*x[i]\ninit x = 0");
  Compiled compiled(model, {}, Algebra::sparse);
  REQUIRE(compiled.field.linearise(compiled.field.start()));
  Spectrum spectrum;
  compiled.flow.spectrum(spectrum, 0);
  CHECK(spectrum.unstable() == 1);
  CHECK(std::abs(spectrum.eigenvalues.at(0).value - 5.9) < 1e-8);
}

TEST_CASE("eigenvalues are right under strong transport, by either path") {
  // A tridiagonal Toeplitz matrix has the eigenvalues diagonal + 2 sqrt(below above) cos(k pi/(n + 1)).
  const Model model = parse_model("size n = 200\n" + ends + "u[i in 1..n]' = 3*u[i-1] - 3.5*u[i] + u[i+1]\ninit u = 0");
  for (const Algebra algebra : {Algebra::dense, Algebra::sparse}) {
    Compiled compiled(model, {}, algebra);
    REQUIRE(compiled.field.linearise(compiled.field.start()));
    Spectrum spectrum;
    compiled.flow.spectrum(spectrum, 0);
    CHECK(spectrum.unstable() == 0);
    CHECK(std::abs(spectrum.eigenvalues.at(0).value - (2 * std::sqrt(3) * std::cos(std::acos(-1) / 201) - 3.5)) < 1e-8);
  }
}

TEST_CASE("two speeds of transport give no false instability") {
  // Each array alone has its rightmost eigenvalue below -0.03, and the coupling is far weaker than that.
  const Result result = equilibria_of("size n = 200\n" + ends + R"(let v[0] = 0, v[n+1] = 0
u[i in 1..n]' = 3*u[i-1] - 3.5*u[i] + u[i+1] + 1e-200*v[i]
v[i in 1..n]' = v[i-1] - 3.5*v[i] + 3*v[i+1] + 1e-200*u[i])");
  REQUIRE(table_of(result, "equilibria").rows == 1);
  const double stable = column_of(result, "equilibria", "stable").numbers[0];
  CHECK((result.partial() ? std::isnan(stable) : stable == 1));
}

TEST_CASE("the endemic state is found although the first epidemic all but ends the infection") {
  const Result result = equilibria_of(R"(size n = 100
let force = 0.3*sum(j in 1..n, I[j])/n
S[i in 1..n]' = 4e-5*(1 - S[i]) - force*S[i]
I[i in 1..n]' = force*S[i] - 0.1*I[i]
init S = 1, I = 1e-4
domain S, I in [0, inf]
infected I)");
  REQUIRE(table_of(result, "equilibria").rows == 2);
  CHECK(column_of(result, "equilibria", "states/S").at(1, 0) == near(1.0 / 3));
}
