#include "bifold/workflows/claims/query.hpp"

#include <algorithm>
#include <array>

#include "bifold/workflows/claims/program.hpp"

namespace bifold {
namespace {

bool reads_table(const claims::Instruction& node, std::string_view table) {
  return (node.collection != nullptr && node.collection->table == table) ||
         std::ranges::any_of(node.operands, [&](const auto& operand) { return reads_table(operand, table); });
}

}  // namespace

Query::Query(const Source& source, std::span<const Subject> subjects, const std::optional<Source>& at)
    : program_(std::make_shared<const claims::Program>(claims::compile(source, subjects, at))) {
  for (std::size_t k = 0; k < subjects.size(); ++k) {
    if (!subjects[k].is_swept || !uses(k)) continue;
    source.fail(0, "a sweep is for tables and figures; to test a claim over a box, use 'for_all' on a plain run");
  }
}

Query::Query(const Source& source, const Model& model, const Request& request)
    : Query(source, std::array{Subject{"", &model, &request}}) {}

bool Query::is_condition() const { return program_->root.is_condition; }

bool Query::uses(std::size_t subject) const { return program_->used[subject]; }

bool Query::reads(std::string_view table) const { return reads_table(program_->root, table); }

Answer Query::evaluate(std::span<const Result* const> results, bool explain) const {
  return claims::evaluate(*program_, results, explain);
}

Certainty Query::certify(std::span<const Result* const> results) const { return claims::certify(*program_, results); }

Answer Query::evaluate(const Result& result) const { return evaluate(std::array{&result}); }

}  // namespace bifold
