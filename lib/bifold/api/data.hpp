#pragma once

#include <memory>

#include "bifold/results/schema/result.hpp"

// What the public classes hide. This header is not installed.
namespace bifold::api::detail {

struct ResultData {
  bifold::Result result;
};

struct TableData {
  std::shared_ptr<const ResultData> owner;
  const bifold::Table& table;
};

}  // namespace bifold::api::detail
