#include "model_target.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return bifold::fuzzing::feed(data, size, "input.model", bifold::fuzzing::read_and_check);
}
