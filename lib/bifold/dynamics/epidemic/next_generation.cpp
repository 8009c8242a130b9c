#include "bifold/dynamics/epidemic/next_generation.hpp"

#include "bifold/core/linear/arnoldi.hpp"
#include "bifold/core/linear/decompositions.hpp"
#include "bifold/core/support/random.hpp"
#include "bifold/core/support/text.hpp"

namespace bifold {
namespace {

/// An eigenvalue within tie * R0 of R0 is a copy of it.
constexpr double tie = 1e-11;
/// So much of a positive vector is added to the last Perron vector, which may lack the next one's part.
constexpr double fresh_start = 1e-3;
constexpr std::size_t most_dense = 24;
constexpr double entry_noise = 1e-13;

}  // namespace

NextGeneration::NextGeneration(const Epidemic& epidemic, const std::vector<double>& parameters)
    : epidemic_(epidemic),
      infections_(*epidemic.infections.equations, parameters),
      transitions_(*epidemic.transitions.equations, parameters),
      solver_(transitions_.pattern(), 0) {
  for (const Index i : epidemic.infected) {
    if (epidemic.split.infections[i] != Graph::zero) entered_.push_back(i);
  }
  start_ = Vector::Ones(std::ssize(entered_));
}

bool NextGeneration::is_small() const { return entered_.size() <= most_dense; }

std::string NextGeneration::compute(const Vector& y) {
  r0_ = not_a_number;
  Vector point = infections_.start();
  point.head(y.size()) = y;
  // Slopes by parameters need not exist: only those by the states count.
  infections_.linearise(point);
  transitions_.linearise(point);
  if (std::string fault = check_signs(); !fault.empty()) return fault;

  // V is a regular M-matrix exactly if the times spent in the compartments come out positive.
  Vector times = Vector::Zero(infections_.states());
  times(epidemic_.infected).setOnes();
  const bool is_regular = solver_.factor(transitions(), Vector::Ones(times.size()));
  if (is_regular) solve(times, false);
  for (const Index i : epidemic_.infected) {
    if (is_regular && times[i] > 0) continue;
    return "without new infections the infected would not die out, so V is no M-matrix; give each a way out, and "
           "declare each term that adds infected with 'infection'";
  }
  return find_radius() ? "" : "the eigenvalues of the next-generation matrix could not be computed";
}

std::vector<Index> NextGeneration::uncounted_sources() const {
  const std::vector<State>& states = epidemic_.model.states;
  Vector infected = Vector::Zero(infections_.states());
  infected(epidemic_.infected).setOnes();
  const Vector gains = infections().transposed_times(infected) + transitions().transposed_times(infected);
  const Vector terms = infections().transposed_product(infections().magnitudes, infected);
  std::vector<Index> sources;
  for (Index j = 0; j < std::ssize(states); ++j) {
    if (!states[j].infected && gains[j] > entry_noise * terms[j]) sources.push_back(j);
  }
  return sources;
}

std::string NextGeneration::check_signs() {
  const std::vector<State>& states = epidemic_.model.states;
  for (const Index i : epidemic_.infected) {
    const double gain = infections_.residuals()[i], rest = transitions_.residuals()[i];
    if (std::isnan(gain + rest)) {
      return text("the rate of '{}' is not defined at the disease-free state; check 'init'", states[i].name);
    }
    if (gain + rest != 0) {
      return text(
          "the rate of '{}' is {:.6g}, not 0, when nobody is infected, so there is no disease-free state; take "
          "imported cases out, or correct 'infected'",
          states[i].name, gain + rest);
    }
    if (gain != 0)
      return text("the new infections of '{}' are not 0 when nobody is infected; correct 'infection'", states[i].name);
  }
  if (entered_.empty())
    return "no term could be told to be new infections; declare them, as in 'infection I = beta*S*I'";
  std::string fault;
  for (VectorField* field : {&infections_, &transitions_}) {
    const Jacobian& jacobian = field->measured_jacobian();
    jacobian.for_each(jacobian.states(), [&](Index i, Index j, Index k) {
      if (!fault.empty() || !states[i].infected || !states[j].infected) return;
      // Beside a shared sum, an entry is only a part of its slope.
      const double value = jacobian.pattern->sums > 0 ? std::abs(jacobian.values[k]) : jacobian.values[k];
      if (!(std::abs(value) < steep)) {
        fault = text("the rate of '{}' has no finite slope by '{}' at the disease-free state", states[i].name,
                     states[j].name);
      } else if (value < -entry_noise * jacobian.magnitudes[k] && field == &infections_) {
        fault = text(
            "the new infections of '{}' fall as '{}' rises, so F has a negative entry; 'infection' must hold "
            "only gains",
            states[i].name, states[j].name);
      } else if (value < -entry_noise * jacobian.magnitudes[k] && i != j) {
        fault = text(
            "apart from new infections, '{}' loses by the presence of '{}', so V has a positive entry off its "
            "diagonal; 'infection' must hold only terms of the rate itself",
            states[i].name, states[j].name);
      }
    });
  }
  if (fault.empty() && infections().pattern->sums > 0) {
    Vector all = Vector::Zero(infections_.states());
    all(epidemic_.infected).setOnes();
    if ((infections().times(all) + entry_noise * infections().magnitudes_times(all)).minCoeff() < 0) {
      return "new infections fall as the infected rise, so F has a negative entry; 'infection' must hold only gains";
    }
  }
  return fault;
}

/// With V, or its transpose.
void NextGeneration::solve(Vector& b, bool transposed) {
  b = -b;
  transposed ? solver_.solve_transposed(b) : solver_.solve(b);
  b(epidemic_.uninfected).setZero();
}

void NextGeneration::apply(Vector& infected) {
  solve(infected, false);
  infected = infections().times(infected);
}

bool NextGeneration::find_radius() {
  const auto size = std::ssize(entered_);
  multiplicity_ = 1;
  if (!is_small()) return perron_vectors(false).allFinite();
  matrix_.resize(size, size);
  for (Index j = 0; j < size; ++j) {
    Vector column = Vector::Unit(infections_.states(), entered_[j]);
    apply(column);
    matrix_.col(j) = column(entered_);
  }
  Spectrum spectrum;
  DenseSpectrum().compute(matrix_, matrix_.cwiseAbs(), 16 * epsilon, spectrum);
  if (spectrum.failed) return false;
  r0_ = std::max(spectrum.eigenvalues[0].value.real(), 0.0);
  multiplicity_ = std::ranges::count_if(spectrum.eigenvalues,
                                        [&](const Eigenvalue& e) { return std::abs(e.value - r0_) <= tie * r0_; });
  return true;
}

/// A basis of the eigenvectors of K for R0, on the compartments that new infections enter.
Matrix NextGeneration::perron_vectors(bool left) {
  const auto size = std::ssize(entered_);
  if (!is_small()) {
    const LinearMap map = [&](Vector& v) {
      Vector whole = Vector::Zero(infections_.states());
      whole(entered_) = v;
      if (left) whole = infections().transposed_times(whole);
      left ? solve(whole, true) : apply(whole);
      v = whole(entered_);
    };
    Vector image = Vector::Ones(size);
    map(image);
    if (image.isZero(0)) {
      r0_ = 0;
      return start_;
    }
    const Eigenpairs pairs =
        arnoldi(map, start_ + fresh_start * image.normalized(), 1, Wanted::largest_real_part, entry_noise);
    if (pairs.values.size() == 0) return Vector::Constant(size, not_a_number);
    if (left) return pairs.vectors.col(0).real();
    r0_ = pairs.values[0].real();
    return start_ = pairs.vectors.col(0).cwiseAbs();
  }
  Random random;
  Matrix vectors = Matrix::NullaryExpr(size, multiplicity_, [&] { return random.uniform(); });
  DenseLu<double> lu;
  lu.matrix = (1 + 100 * tie) * Matrix::Identity(size, size) - matrix_ / r0_;
  if (!lu.factor(Vector::Ones(size))) return vectors * not_a_number;
  for (int iteration = 0; iteration < 6; ++iteration) {
    for (Index j = 0; j < multiplicity_; ++j) {
      left ? lu.solve_transposed(vectors.col(j).data()) : lu.solve(vectors.col(j).data());
      vectors.col(j).normalize();
    }
  }
  return vectors;
}

// With F u = R0 V u and w' F = R0 w' V, a change of F and V moves R0 by w' (dF - R0 dV) u / w' V u.
NextGeneration::Sensitivity NextGeneration::sensitivity(const Matrix& changes) {
  const Index n = infections_.states(), k = multiplicity_;
  Sensitivity result{Vector::Constant(changes.cols(), not_a_number)};
  if (r0_ == 0) return result;
  Matrix u = Matrix::Zero(n, k), w = u;
  u(entered_, Eigen::all) = perron_vectors(false);
  w(entered_, Eigen::all) = perron_vectors(true);
  const Matrix born = u;
  for (Index j = 0; j < k; ++j) {
    Vector column = u.col(j);
    solve(column, false);
    u.col(j) = column;
    column = infections().transposed_times(w.col(j));
    solve(column, true);
    w.col(j) = column;
  }
  const Matrix overlap = w.transpose() * born;
  // The residual, and what rounding the entries of F and V would do.
  const Vector sizes = u.col(0).cwiseAbs();
  const Vector terms = infections().magnitudes_times(sizes) + r0_ * transitions().magnitudes_times(sizes);
  const Vector residual = infections().times(u.col(0)) - r0_ * born.col(0);
  result.error = w.col(0).cwiseAbs().dot(4 * epsilon * terms + residual.cwiseAbs()) / std::abs(overlap(0, 0));

  Matrix moved(k, k);
  for (Index c = 0; c < changes.cols(); ++c) {
    const Vector change = changes.col(c);
    double size = 0;
    for (Index j = 0; j < k; ++j) {
      const Vector column = u.col(j);
      // The transitions are the rates less the infections, so they hold the rounding of those.
      const Vector gained = infections_.second(column, change), rest = transitions_.second(column, change);
      const Vector passed = r0_ * (rest.array().abs() <= 16 * epsilon * gained.array().abs()).select(0.0, rest);
      moved.col(j) = w.transpose() * (gained + passed);
      size += (w.cwiseAbs().transpose() * (gained.cwiseAbs() + passed.cwiseAbs())).sum();
    }
    const double slope = moved.cwiseProduct(overlap).sum() / overlap.squaredNorm();
    if (moved.norm() <= 8 * epsilon * size) {
      result.slopes[c] = 0;
    } else if ((moved - slope * overlap).norm() <= 1000 * tie * size) {
      result.slopes[c] = slope;
    }
  }
  return result;
}

}  // namespace bifold
