#include "bifold/core/expression/operation.hpp"

#include <algorithm>
#include <complex>

namespace bifold {
namespace {

static_assert(operations.back().op == Op::select &&
                  std::ranges::all_of(operations,
                                      [](const Operation& row) { return &operation(row.op) == &row && row.cost > 0; }),
              "each Op needs a whole row in the table of operations, in its order");

constexpr auto reciprocals = [] {
  std::array<double, 64> table{};
  for (std::size_t k = 1; k < table.size(); ++k) table[k] = 1.0 / static_cast<double>(k);
  return table;
}();

/// I_k(z), the integral of t^k exp(z t) over [0, 1]: by its series near 0, and elsewhere by parts,
/// I_k = (exp(z) - k I_(k-1))/z, which is stable once |z| is about k or more.
template <typename Scalar>
Scalar exponential_moment(Scalar z, int order) {
  if (std::abs(z) < 0.5 * (order + 1)) {
    Scalar term = 1.0;
    Scalar sum = 1.0 / (order + 1);
    for (int j = 1; order + j + 1 < std::ssize(reciprocals) && std::norm(term) > 1e-35; ++j) {
      term *= z * reciprocals[j];
      sum += term * reciprocals[order + j + 1];
    }
    return sum;
  }
  const Scalar growth = std::exp(z);
  Scalar moment = (growth - 1.0) / z;
  for (int k = 1; k <= order; ++k) moment = (growth - static_cast<double>(k) * moment) / z;
  return moment;
}

}  // namespace

double exprel(double z, int order) {
  constexpr double overflow = 709;
  return z > overflow ? HUGE_VAL : exponential_moment(z, order);
}

double sinc(double z, int order) {
  const std::complex<double> moment = exponential_moment(std::complex<double>(0, z), order);
  const double part = order % 2 == 0 ? moment.real() : -moment.imag();
  return order % 4 < 2 ? part : -part;
}

}  // namespace bifold
