#include "bifold/claims/query.hpp"

#include <array>

#include "bifold/claims/program.hpp"

namespace bifold {

Query::Query(const Source& source, std::span<const Subject> subjects, const std::optional<Source>& at)
    : program_(std::make_shared<const claims::Program>(claims::compile(source, subjects, at))) {}

Query::Query(const Source& source, const Model& model, const Request& request)
    : Query(source, std::array{Subject{"", &model, &request}}) {}

bool Query::is_condition() const { return program_->root.is_condition; }

bool Query::uses(std::size_t subject) const { return program_->used[subject]; }

Answer Query::evaluate(std::span<const Result* const> results, bool explain) const {
  return claims::evaluate(*program_, results, explain);
}

Answer Query::evaluate(const Result& result) const { return evaluate(std::array{&result}); }

}  // namespace bifold
