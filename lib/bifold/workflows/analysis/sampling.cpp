#include "bifold/workflows/analysis/sampling.hpp"

#include <algorithm>

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"

namespace bifold::analysis {
namespace {

/// For each point that is wanted, so many are tried against the premise.
constexpr std::size_t oversampling = 20;
/// A threshold is approached to this share of the parameters, which leaves its two sides well apart for the numerics.
constexpr double closest_approach = 1e-6;
/// So many thresholds are followed.
constexpr std::size_t followed_thresholds = 6;

/// How many equilibria or special points there are, and how many are stable. It changes at a threshold.
std::vector<double> signature_of(std::span<const Result* const> results) {
  std::vector<double> counts;
  for (const Result* result : results) {
    for (const char* name : {"equilibria", "points"}) {
      const Table* table = result != nullptr ? result->find(name) : nullptr;
      const Column* stable = table != nullptr && table->name == "equilibria" ? table->find("stable") : nullptr;
      counts.push_back(table != nullptr ? static_cast<double>(table->rows) : 0);
      counts.push_back(stable != nullptr ? static_cast<double>(std::ranges::count(stable->numbers, 1.0)) : 0);
    }
  }
  return counts;
}

BoxPoint between(const BoxPoint& a, const BoxPoint& b, double share) {
  BoxPoint point;
  for (std::size_t k = 0; k < a.size(); ++k) {
    const double value = a[k] * b[k] > 0 ? a[k] * std::pow(b[k] / a[k], share) : std::lerp(a[k], b[k], share);
    point.push_back(std::clamp(with_digits(value, 9), std::min(a[k], b[k]), std::max(a[k], b[k])));
  }
  return point;
}

double relative_distance(const BoxPoint& a, const BoxPoint& b) {
  double greatest = 0;
  for (std::size_t k = 0; k < a.size(); ++k) {
    if (a[k] != b[k]) greatest = std::max(greatest, std::abs(a[k] - b[k]) / std::max(std::abs(a[k]), std::abs(b[k])));
  }
  return greatest;
}

class Refuter {
 public:
  Refuter(Trial& trial, const Criterion& criterion)
      : trial_(trial), criterion_(criterion), is_bounded_(std::ranges::all_of(trial.box(), &BoxSide::is_bounded)) {}

  SampledOutcome run() {
    const std::vector<BoxSide>& box = trial_.box();
    const std::size_t wanted = trial_.trials();
    if (const BoxPoint set = members(box, &BoxSide::set_value);
        std::ranges::all_of(box, [](const BoxSide& side) { return side.contains(side.set_value); })) {
      visit(set, {});
    }
    for (const BoxPoint& corner : unit_corners(box.size(), random_)) visit(point_at(box, corner), corner);
    const std::size_t enough = probes_.size() + wanted;
    for (std::size_t round = 0; round < (trial_.premise() ? oversampling : 1) && probes_.size() < enough; ++round) {
      for (const BoxPoint& fractions : unit_hypercube(box.size(), wanted, random_)) {
        if (probes_.size() < enough) visit(point_at(box, fractions), fractions);
      }
    }
    budget_ = wanted;
    follow_thresholds();
    budget_ = wanted / 2;
    descend();

    ClaimOutcome& outcome = found_.outcome;
    if (!is_refuted() && first_doubt_ && (is_bounded_ || 2 * doubts_ > probes_.size())) outcome = *first_doubt_;
    if (outcome.verdict == Verdict::inconclusive && outcome.reason.empty())
      outcome.reason = tried_ == 0 ? "no sample meets the premise" : "the numerics decide no sample";
    outcome.evidence = Evidence::sampled;
    outcome.samples = tried_;
    return found_;
  }

 private:
  struct Probe {
    BoxPoint point, fractions;
    std::vector<double> signature;
    double margin = 0;
    bool is_sure = false;
  };

  [[nodiscard]] bool is_refuted() const { return found_.outcome.verdict == Verdict::refuted; }
  [[nodiscard]] bool may_go_on() const { return budget_ > 0 && !is_refuted() && !must_stop(); }

  /// Only a point of the plain sample can make the claim inconclusive, as the set values may lie on a threshold, and
  /// the
  /// others seek those out.
  Probe probe(const BoxPoint& point, bool is_plain) {
    Probe made{point};
    ++tried_;
    budget_ -= budget_ > 0 ? 1 : 0;
    ClaimOutcome there;
    try {
      const std::vector<const Result*> results = trial_.results(criterion_.queries(), &point);
      there = criterion_.judge(results);
      made.signature = signature_of(results);
    } catch (const InputError& error) {
      if (is_plain && is_bounded_) throw;
      there.reason = error.what();
    }
    made.margin = there.margin;
    made.is_sure = there.verdict == Verdict::holds;
    const std::string place =
        written_point(trial_.box(), point) + (there.counterexample.empty() ? "" : ", " + there.counterexample);
    if (there.verdict == Verdict::refuted) {
      there.counterexample = place;
      found_ = {there, point};
    } else if (made.is_sure && found_.outcome.verdict == Verdict::inconclusive) {
      found_.outcome = there;
    } else if (!made.is_sure && is_plain && ++doubts_ == 1) {
      there.reason = text("at {}, {}", place, there.reason);
      first_doubt_ = there;
    }
    return made;
  }

  void visit(const BoxPoint& point, const BoxPoint& fractions) {
    if (is_refuted()) return;
    if (!trial_.admits(&point)) return excluded_.push_back(point);
    probes_.push_back(probe(point, !fractions.empty()));
    probes_.back().fractions = fractions;
  }

  /// The premise is cheap to ask, so its edge is found first, and the claim is then tried ever closer to it.
  void approach_premise(const BoxPoint& start, BoxPoint outside) {
    BoxPoint inside = start;
    while (relative_distance(inside, outside) > closest_approach) {
      const BoxPoint middle = between(inside, outside, 0.5);
      if (middle == inside || middle == outside || relative_distance(middle, start) == 1) break;
      (trial_.admits(&middle) ? inside : outside) = middle;
    }
    const double whole = std::max(relative_distance(inside, start), closest_approach);
    for (const double gap : {closest_approach, std::sqrt(closest_approach)}) {
      const BoxPoint near = between(inside, start, std::min(gap / whole, 1.0));
      if (may_go_on() && trial_.admits(&near)) probes_.push_back(probe(near, false));
    }
  }

  void bisect(Probe a, Probe b) {
    while (may_go_on() && relative_distance(a.point, b.point) > 4 * closest_approach) {
      const BoxPoint middle = between(a.point, b.point, 0.5);
      if (!trial_.admits(&middle)) return;
      Probe there = probe(middle, false);
      if (!there.is_sure) return;
      (there.signature == a.signature ? a : b) = std::move(there);
    }
  }

  void follow_thresholds() {
    const std::size_t plain = probes_.size();
    for (std::size_t k = 0; k < 2 * followed_thresholds && plain > 0 && !excluded_.empty() && may_go_on(); ++k) {
      approach_premise(BoxPoint(probes_[random_.below(plain)].point), excluded_[random_.below(excluded_.size())]);
    }
    // The nearest pair of each two signatures.
    std::map<std::pair<std::vector<double>, std::vector<double>>, std::tuple<double, std::size_t, std::size_t>> pairs;
    constexpr std::size_t most_paired = 400;
    for (std::size_t a = 0; a < std::min(probes_.size(), most_paired); ++a) {
      for (std::size_t b = 0; b < std::min(probes_.size(), most_paired); ++b) {
        if (!(probes_[a].signature < probes_[b].signature) || !probes_[a].is_sure || !probes_[b].is_sure) continue;
        const std::tuple next{relative_distance(probes_[a].point, probes_[b].point), a, b};
        auto& best = pairs.try_emplace({probes_[a].signature, probes_[b].signature}, next).first->second;
        best = std::min(best, next);
      }
    }
    for (std::size_t left = followed_thresholds; const auto& [signatures, pair] : pairs) {
      if (left-- == 0) break;
      bisect(probes_[std::get<1>(pair)], probes_[std::get<2>(pair)]);
    }
  }

  /// A compass search.
  void descend() {
    std::erase_if(probes_,
                  [](const Probe& one) { return !one.is_sure || one.fractions.empty() || !std::isfinite(one.margin); });
    if (probes_.empty()) return;
    const auto [least, greatest] = std::ranges::minmax_element(probes_, {}, &Probe::margin);
    Probe worst = *least;
    const auto sides = static_cast<double>(worst.fractions.size());
    const double spacing = std::pow(static_cast<double>(probes_.size()), -1 / sides);
    for (double step = spacing / 2; least->margin < greatest->margin && step > closest_approach && may_go_on();) {
      bool has_moved = false;
      for (std::size_t k = 0; k < 2 * worst.fractions.size() && may_go_on(); ++k) {
        BoxPoint fractions = worst.fractions;
        fractions[k / 2] = std::clamp(fractions[k / 2] + (k % 2 == 0 ? step : -step), 0.0, 1.0);
        const BoxPoint point = point_at(trial_.box(), fractions);
        if (point == worst.point || !trial_.admits(&point)) continue;
        const Probe there = probe(point, false);
        if (!there.is_sure || !(there.margin < worst.margin)) continue;
        worst = {point, fractions, {}, there.margin};
        has_moved = true;
        k |= 1U;
      }
      if (!has_moved) step /= 2;
    }
  }

  Trial& trial_;
  const Criterion& criterion_;
  bool is_bounded_;
  Random random_;
  std::vector<Probe> probes_;
  std::vector<BoxPoint> excluded_;
  SampledOutcome found_;
  std::optional<ClaimOutcome> first_doubt_;
  std::size_t doubts_ = 0, budget_ = 0;
  long tried_ = 0;
};

}  // namespace

std::vector<BoxPoint> admitted_points(Trial& trial, std::size_t count) {
  const std::vector<BoxSide>& box = trial.box();
  Random random;
  std::vector<BoxPoint> points = unit_hypercube(box.size(), box.empty() ? 0 : oversampling * oversampling, random);
  for (BoxPoint& point : points) point = point_at(box, point);
  BoxPoint typical;
  for (const BoxSide& side : box) typical.push_back(side.typical());
  points.insert(points.begin(), typical);
  std::vector<BoxPoint> admitted;
  for (const BoxPoint& point : points) {
    if (admitted.size() < count && trial.admits(&point)) admitted.push_back(point);
  }
  return admitted;
}

ClaimOutcome judge_at(Trial& trial, const Criterion& criterion, const BoxPoint& point) try {
  return criterion.judge(trial.results(criterion.queries(), &point));
} catch (const InputError& error) {
  return {.reason = error.what()};
}

SampledOutcome sample(Trial& trial, const Criterion& criterion) { return Refuter(trial, criterion).run(); }

}  // namespace bifold::analysis
