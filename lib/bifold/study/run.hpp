#pragma once

#include "bifold/study/request.hpp"
#include "bifold/study/result.hpp"

namespace bifold {

/// Reads the request's model and computes. Throws InputError for a bad model or request.
[[nodiscard]] Result run(const Request& request);

/// The same on a model that is already read, with its overrides applied.
[[nodiscard]] Result run(const Model& model, const Request& request);

}  // namespace bifold
