#include "bifold/core/linear/sparse_structure.hpp"

#include <amd.h>
extern "C" {
#include <ldl.h>
}

#include <algorithm>
#include <numeric>

namespace bifold {
namespace {

/// More entries than this in a factor would overflow the libraries' indices, and any memory.
constexpr double most_fill = 5e8;

}  // namespace

SparseStructure::SparseStructure(const Pattern& pattern)
    : states(static_cast<int>(pattern.states)),
      size(static_cast<int>(pattern.states + pattern.sums)),
      starts(size + 1, 0) {
  const auto for_each_entry = [&](const auto& visit) {
    Jacobian{&pattern}.for_each(states, visit);
    const auto renumbered = [&](int i) { return i < states ? i : i - static_cast<int>(pattern.parameters); };
    for (Index k = std::ssize(pattern.rows); const auto [i, j] : pattern.links) {
      if (j < states || j >= states + pattern.parameters) visit(renumbered(i), renumbered(j), k);
      ++k;
    }
  };
  std::vector<char> has_diagonal(size, 0);
  for_each_entry([&](Index i, Index j, Index) {
    ++starts[j + 1];
    if (i == j) has_diagonal[j] = 1;
  });
  for (int j = 0; j < size; ++j) starts[j + 1] += starts[j] + 1 - has_diagonal[j];
  rows.resize(starts.back());
  std::vector<int> next = starts;
  for_each_entry([&](Index i, Index j, Index) { rows[next[j]++] = static_cast<int>(i); });
  for (int j = 0; j < size; ++j) {
    if (has_diagonal[j] == 0) rows[next[j]] = j;
    std::sort(rows.begin() + starts[j], rows.begin() + starts[j + 1]);
  }

  const auto find = [&](Index i, Index j) {
    const auto last = rows.begin() + starts[j + 1], found = std::lower_bound(rows.begin() + starts[j], last, i);
    return found != last && *found == i ? static_cast<int>(found - rows.begin()) : -1;
  };
  places_.assign(pattern.entries(), -1);
  for_each_entry([&](Index i, Index j, Index k) { places_[k] = find(i, j); });
  diagonal.resize(size);
  mirrors.resize(rows.size());
  for_each([&](int i, int j, int k) {
    mirrors[k] = find(j, i);
    if (i == j) diagonal[j] = k;
  });
}

SparseStructure::~SparseStructure() {
  klu_common common;
  klu_defaults(&common);
  klu_free_symbolic(&general_, &common);
}

bool SparseStructure::is_symmetric(const Vector& values) const {
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (mirrors[k] < 0 || !(std::abs(values[k] - values[mirrors[k]]) <= 4 * epsilon * std::abs(values[k])))
      return false;
  }
  return size == states;
}

// The libraries take their read-only arguments without const.

klu_symbolic* SparseStructure::general() const {
  std::call_once(general_once_, [this] {
    klu_common common;
    klu_defaults(&common);
    general_ = klu_analyze(size, const_cast<int*>(starts.data()), const_cast<int*>(rows.data()), &common);
  });
  if (general_ == nullptr || general_->lnz < 0 || general_->lnz > most_fill) throw std::bad_alloc();
  return general_;
}

const SparseStructure::Symmetric& SparseStructure::symmetric() const {
  std::call_once(symmetric_once_, [this] {
    auto& [order, place, parents, columns] = symmetric_;
    for (std::vector<int>* list : {&order, &place, &parents, &columns}) list->resize(size + 1);
    std::array<double, AMD_INFO> info{};
    if (amd_order(size, starts.data(), rows.data(), order.data(), nullptr, info.data()) < AMD_OK ||
        info[AMD_LNZ] > most_fill) {
      throw std::bad_alloc();
    }
    std::vector<int> counts(size), flags(size);
    ldl_symbolic(size, const_cast<int*>(starts.data()), const_cast<int*>(rows.data()), columns.data(), parents.data(),
                 counts.data(), flags.data(), order.data(), place.data());
  });
  return symmetric_;
}

}  // namespace bifold
