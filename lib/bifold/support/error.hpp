#pragma once

#include <stdexcept>

namespace bifold {

/// Bad input or usage (exit status 2). The message is complete: where, the cause, and the remedy.
/// Numerical trouble is never thrown; it makes a result partial.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace bifold
