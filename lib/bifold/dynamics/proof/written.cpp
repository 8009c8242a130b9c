#include "bifold/dynamics/proof/written.hpp"

#include <mpfr.h>

#include <array>

namespace bifold {
namespace {

std::string written(double x, int digits, mpfr_rnd_t direction) {
  MPFR_DECL_INIT(value, 53);
  mpfr_set_d(value, x + 0.0, MPFR_RNDN);
  std::array<char, 64> buffer{};
  mpfr_snprintf(buffer.data(), buffer.size(), "%.*R*g", std::min(digits, 40), direction, value);
  return buffer.data();
}

}  // namespace

std::string written_outwards(Interval x, int digits) {
  const std::string lower = written(x.lower, digits, MPFR_RNDD), upper = written(x.upper, digits, MPFR_RNDU);
  return lower == upper ? lower : "[" + lower + ", " + upper + "]";
}

}  // namespace bifold
