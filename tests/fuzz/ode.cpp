#include "model_target.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return bifold::fuzzing::feed(data, size, "input.ode", bifold::fuzzing::read_and_check);
}
