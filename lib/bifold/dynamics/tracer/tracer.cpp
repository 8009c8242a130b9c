#include "bifold/dynamics/tracer/tracer.hpp"

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/tracer/ending.hpp"

namespace bifold {
namespace {

constexpr int most_corners = 1000;
/// A kink is looked for this far past the point at which steps stall, and the path resumes `corner_leap` beyond it.
constexpr double kink_probe = 1e-8, corner_leap = 1e-6;
/// A step of length > firm_step is far enough from a singular point for a leap across it.
constexpr double firm_step = 5e-3;
/// The frequencies or periods of one special point differ by <= like_times of themselves, the error of a mesh.
constexpr double like_times = 1e-4;

int doubts(const Spectrum& spectrum) { return spectrum.failed ? std::numeric_limits<int>::max() : spectrum.neutral(); }

/// Where curves cross, each finds the point only as well as it can tell itself from the others.
double placement_error(const SpecialPoint& point) {
  const bool is_regular = point.kind == PointKind::fold || point.kind == PointKind::hopf;
  return point.position_error + (is_regular ? tolerance::on_edge : 0.1 * tolerance::rough) / 2;
}

}  // namespace

Tracer::Tracer(Solutions& solutions, Diagram& diagram, std::span<const Section> sections, std::size_t number)
    : solutions_(solutions),
      field_(solutions.field),
      diagram_(diagram),
      sections_(sections),
      number_(number),
      corrector_(solutions.system()) {}

void Tracer::run_both_ways(const PathRow& start) {
  run(start);
  if (path.ends[1].reason == End::closed) {
    path.ends[0] = path.ends[1];
    return;
  }
  path.reverse();
  const PathRow turned = std::move(path.rows.back());
  path.rows.pop_back();
  place_ = {};
  junction_.reset();
  run(turned);
  path.reverse();
}

void Tracer::run(const PathRow& start) {
  const Solutions::Traits& traits = solutions_.traits;
  Ending& ending = path.ends[1];
  solutions_.begin(start);
  start_ = last_ = start;
  first_row_ = path.rows.size();
  append({.row = start});
  if (const auto edge = traits.pass_edges ? edge_ahead(field_, start, 0) : std::nullopt) {
    ending = *edge;
    return;
  }
  CurvePoint point = start;
  StepLimits limits = traits.limits;
  for (int corners = 0, leaps = 0; corners < most_corners;) {
    if (traits.are_points) {
      field_.linearise(point.y);
      features_ = field_.features();
    }
    const Stop stop = follow(solutions_.system(), point, *this, limits);
    if (stop == Stop::finished) return;
    if (stop == Stop::point_limit) break;
    if (traits.pass_edges && kink_is_ahead(point)) {
      if (!turn_corner(point)) {
        ending = edge_ahead(field_, point, tolerance::singular)
                     .value_or(Ending{End::domain, "the rates jump at " + field_.describe(point.y)});
        return;
      }
      limits.initial = 10 * corner_leap;
      ++corners;
    } else if (foothold_ && leaps++ < traits.leaps) {
      // Steps that end too near a singular point stall there. Each try ends at another distance beyond it.
      point = last_ = foothold_->row;
      path.rows.resize(foothold_->rows);
      limits.initial = (1 + leaps) * std::sqrt(off_middle) * foothold_->step;
    } else {
      ending = has_met_kink_ && !traits.pass_edges
                   ? Ending{End::domain, "the rates have a kink at " + field_.describe(point.y)}
                   : solutions_.explain_stall(point);
      return;
    }
  }
  ending = {End::point_limit, text("it was {} after {} points, at {}", must_stop() ? "interrupted" : "left",
                                   path.rows.size(), solutions_.describe(point.y))};
}

StepVerdict Tracer::end_with(Ending ending) {
  path.ends[1] = std::move(ending);
  return StepVerdict::finish();
}

StepVerdict Tracer::review(const Arc& step, bool forced) {
  const Solutions::Traits& traits = solutions_.traits;
  report_progress([&] {
    return text("{} {}: {} points, {}", traits.noun, number_, path.rows.size(), solutions_.describe(step.to.y));
  });
  double change = 0;
  if (traits.are_points) {
    const auto& features = field_.equations().features();
    next_features_ = field_.features();
    has_met_kink_ = crosses_kink(features, features_.data(), next_features_.data());
    if (has_met_kink_) return StepVerdict::refuse();
    change = feature_change(features, features_.data(), next_features_.data());
    if (change > 2 && !forced) return StepVerdict::refuse(std::max(1 / change, 0.1) * step.length());
  }

  // Steps shrink so only where the rates beyond an edge are switched off or undefined.
  if (const auto edge = forced && traits.pass_edges ? edge_ahead(field_, step.from, tolerance::rough) : std::nullopt)
    return end_with(*edge);

  CurvePoint end = step.to;
  std::optional<Ending> ending;
  if (auto exit = traits.pass_edges ? std::nullopt : find_exit(step, solutions_.system().box(end.y))) {
    // On an edge the system may be singular, as where a curve of endemic states meets the disease-free ones.
    const auto edge = exit->fraction > 0 ? point_on_edge(step, *exit) : std::nullopt;
    ending = edge_ending(field_, solutions_.unknown_at(exit->coordinate), exit->value);
    if (!edge || scaled_dot(edge->tangent, step.from.tangent, edge->scale) < 0.5) {
      if (exit->fraction == 0 || step.length() < tolerance::negligible) return end_with(*ending);
      return StepVerdict::refuse(0.9 * exit->fraction * step.length());
    }
    end = *edge;
  } else if (traits.are_points && step.is_near(start_.y, tolerance::singular) && path.rows.size() > first_row_ + 3) {
    if (closes(step)) {
      ending = {End::closed, "it is a closed curve"};
      end = start_;
    }
    if (!corrector_.correct(end, Vector(end.tangent), tolerance::singular)) return StepVerdict::refuse();
    if (ending) end.y = start_.y;
  }

  if (std::optional<Objection> objection = solutions_.object_to(Arc(step.from, end), forced)) {
    return objection->ending ? end_with(*objection->ending) : StepVerdict::refuse(objection->next_step);
  }
  PathRow row = solutions_.row_at(end);
  // A step that lands on a special point shows no change of sign; a second try tells that from a neutral stretch.
  if (doubts(row.spectrum) > doubts(last_.spectrum) && !std::exchange(has_stepped_aside_, true))
    return StepVerdict::refuse();
  static_cast<CurvePoint&>(last_) = step.from;
  std::optional<Findings> findings = solutions_.inspect(path, last_, row, forced);
  if (!findings) return StepVerdict::refuse();

  has_stepped_aside_ = false;
  features_.swap(next_features_);
  if (traits.leaps > 0 && step.length() > firm_step) foothold_ = {last_, path.rows.size(), step.length()};
  if (traits.are_points) path.rows.back().spectrum = std::move(last_.spectrum);
  path.rows.back().corner |= last_.corner;
  place_ = step.from;
  last_ = row;
  for (Event& event : findings->events) {
    if (!append(std::move(event))) return StepVerdict::finish();
  }
  if (!ending && retraces(row)) {
    return end_with({End::joined, "it meets a branch that was followed before"});
  }
  if (!append({.row = std::move(row)})) return StepVerdict::finish();
  if (ending) return end_with(*ending);
  if (findings->last) append(std::move(*findings->last));
  if (findings->ending) return end_with(*findings->ending);
  return {StepVerdict::Action::accept, std::min(findings->next_step, step.length() / change)};
}

bool Tracer::closes(const Arc& step) {
  return scaled_dot(start_.tangent, step.to.tangent, step.to.scale) > 0 && step.fraction_of(start_.y) > 0 &&
         corrector_.passes_through(step, start_.y);
}

/// Asked once after a junction, where the paths that leave it have parted.
bool Tracer::retraces(const CurvePoint& point) {
  if (!solutions_.traits.pass_edges || !junction_ || scaled_norm(point.y - *junction_, point.scale) < tolerance::nearby)
    return false;
  junction_.reset();
  return solutions_.is_held(point.y) || passes_through(corrector_, path.rows, point.y);
}

bool Tracer::append(Event event) {
  const Solutions::Traits& traits = solutions_.traits;
  PathRow& row = event.row;
  if (event.place.y.size() == 0) event.place = row;
  if (traits.pass_edges && place_.y.size() > 0) {
    if (const auto exit = find_exit(Arc(place_, event.place), field_.box(row.y))) {
      land(event.place, *exit);
      return false;
    }
  }
  const auto is_there = [&](const Section& section) { return section.holds(row); };
  if (place_.y.size() > 0) {
    // A section that the row stands for needs no other.
    CurvePoint reached = event.place;
    for (const Section& section : sections_)
      reached.y[section.unknown] = is_there(section) ? section.value : reached.y[section.unknown];
    mark_up_to(reached);
  }
  if (event.point) {
    SpecialPoint& point = *event.point;
    row.special = place_among(diagram_.points, point);
    if (row.special == std::ssize(diagram_.points)) {
      diagram_.points.push_back(std::move(point));
    } else {
      SpecialPoint& known = diagram_.points[row.special];
      junction_ = row.y;
      if (point.kind == known.kind ? point.position_error < known.position_error : point.kind == PointKind::branch)
        std::swap(known, point);
      if (known.type == PointType::none) known.type = point.type;
    }
  }
  if (std::ranges::any_of(sections_, is_there)) solutions_.mark(row);
  if (!traits.are_points) row.scale = row.tangent = {};
  place_ = std::move(event.place);
  path.rows.push_back(std::move(row));
  return true;
}

void Tracer::mark_up_to(const CurvePoint& place) {
  std::vector<std::pair<double, Section>> passed;
  for (const Section& section : sections_) {
    const double start = path.rows.back().y[section.unknown];
    const double fraction = (section.value - start) / (place.y[section.unknown] - start);
    if (fraction > 0 && fraction < 1 && !section.holds(path.rows.back())) passed.emplace_back(fraction, section);
  }
  std::ranges::stable_sort(passed, {}, &std::pair<double, Section>::first);
  for (const auto& [fraction, section] : passed) {
    if (section.holds(path.rows.back())) continue;
    std::optional<PathRow> row = solutions_.row_between(place_, place, section);
    if (!row) {
      diagram_.remarks.fail("The point asked for could not be computed near " + solutions_.describe(place.y) + ".");
      continue;
    }
    solutions_.mark(*row);
    path.rows.push_back(std::move(*row));
  }
}

std::optional<CurvePoint> Tracer::point_on_edge(const Arc& arc, Exit& exit) {
  constexpr int most_moves = 20;
  const Index i = exit.coordinate;
  std::optional<CurvePoint> edge = corrector_.point_where(arc, i, exit.value);
  for (int moves = 0; edge && field_.equations().has_moving_bounds() && moves < most_moves; ++moves) {
    const Box& box = solutions_.system().box(edge->y);
    const double bound = std::clamp(arc.to.y[i], box.lower[i], box.upper[i]);
    if (std::exchange(exit.value, bound) == bound) break;
    edge = corrector_.point_where(arc, i, exit.value);
  }
  return edge;
}

void Tracer::land(const CurvePoint& outside, Exit exit) {
  const auto edge = exit.fraction > 0 ? point_on_edge(Arc(place_, outside), exit) : std::nullopt;
  path.ends[1] = edge_ending(field_, exit.coordinate, exit.value);
  if (!edge) return;
  PathRow row = solutions_.row_at(*edge);
  // A branch often meets a face at a branch point, with nothing beyond it to show a change of sign.
  const int known = place_among(diagram_.points, {.kind = PointKind::branch, .y = row.y, .scale = row.scale});
  if (known < std::ssize(diagram_.points) && path.rows.back().special < 0) row.special = known;
  mark_up_to(row);
  if (std::ranges::any_of(sections_, [&](const Section& section) { return section.holds(row); })) solutions_.mark(row);
  path.rows.push_back(std::move(row));
}

bool Tracer::kink_is_ahead(const CurvePoint& point) {
  field_.linearise(point.y + kink_probe * point.tangent);
  return crosses_kink(field_.equations().features(), features_.data(), field_.features().data());
}

/// Goes on beyond a kink, in whichever sense of the tangent there leads away from it.
bool Tracer::turn_corner(CurvePoint& point) {
  System& system = solutions_.system();
  const Vector beyond = point.y + kink_probe * point.tangent;
  solutions_.begin({beyond});
  // The border is tilted, since a corner may be a right angle.
  const Index size = point.y.size();
  const Vector tilt = 0.01 * Vector::LinSpaced(size, off_middle, 1) / std::sqrt(static_cast<double>(size));
  const Vector normal = (point.tangent.cwiseQuotient(point.scale) + tilt).cwiseQuotient(point.scale);
  if (!system.linearise(beyond) || !system.factor(normal, point.scale)) return false;
  Vector direction;
  system.null_direction(direction);
  direction /= scaled_norm(direction, point.scale);
  for (const double sense : {1.0, -1.0}) {
    CurvePoint next{beyond + sense * corner_leap * direction, point.scale};
    if (!corrector_.correct(next, sense * direction, corner_leap) ||
        !crosses_kink(field_.equations().features(), features_.data(), field_.features().data()) ||
        !field_.contains(next.y, tolerance::on_edge)) {
      continue;
    }
    PathRow row = solutions_.row_at(next);
    if (row.spectrum.unstable() != last_.spectrum.unstable()) {
      diagram_.remarks.note(
          text("Stability changes at a kink of the rates, at {}; that is not listed as a special point.",
               field_.describe(point.y)));
    }
    path.rows.back().corner = row.corner = true;
    junction_ = row.y;
    point = last_ = row;
    append({.row = std::move(row)});
    return true;
  }
  return false;
}

bool passes_through(Corrector& corrector, std::span<const PathRow> rows, const Vector& y) {
  const Index p = y.size() - 1;
  for (std::size_t k = 0; k + 1 < rows.size(); ++k) {
    // Between rows the parameter is monotone, since folds are rows.
    const auto [least, greatest] = std::minmax(rows[k].y[p], rows[k + 1].y[p]);
    const double slack = tolerance::singular * rows[k].scale[p];
    if (y[p] >= least - slack && y[p] <= greatest + slack &&
        corrector.passes_through(Arc(rows[k], rows[k + 1]), y, tolerance::on_edge))
      return true;
  }
  return false;
}

int place_among(const std::vector<SpecialPoint>& points, const SpecialPoint& point) {
  const auto differ = [](double a, double b) { return std::abs(a - b) > like_times * a; };
  // A turn that could only be bracketed may be that of a branch at a point where others cross it.
  const auto may_branch = [](const SpecialPoint& one) {
    return one.kind == PointKind::branch || (one.kind == PointKind::fold && one.type == PointType::degenerate);
  };
  const auto is_same = [&](const SpecialPoint& other) {
    // Rounding opens a multiple point by a root of itself, and the turns that this makes are none.
    const bool is_opened =
        (point.kind == PointKind::fold && other.kind == PointKind::branch && other.type == PointType::multiple) ||
        (other.kind == PointKind::fold && point.kind == PointKind::branch && point.type == PointType::multiple);
    if (is_opened) return same_point(other.y, point.y, point.scale, tolerance::singular);
    return (other.kind == point.kind || (may_branch(other) && may_branch(point))) &&
           !differ(other.frequency, point.frequency) && !differ(other.period, point.period) &&
           same_point(other.y, point.y, point.scale, placement_error(point) + placement_error(other));
  };
  return static_cast<int>(std::ranges::find_if(points, is_same) - points.begin());
}

void audit(Solutions& solutions, const Path& path, std::size_t number, Remarks& remarks) {
  std::string name = text("{} {}", solutions.traits.noun, number);
  name[0] = static_cast<char>(std::toupper(name[0]));
  for (const Ending& end : path.ends) {
    if (end.is_failure()) remarks.fail(text("{} is unfinished: {}.", name, end.note));
  }
  const PathRow* last = nullptr;
  bool has_failed = false;
  for (const PathRow& row : path.rows) {
    if (row.spectrum.failed && !std::exchange(has_failed, true)) solutions.report_failure(row, remarks);
    if (row.special >= 0 || row.corner) last = nullptr;
    if (row.special >= 0 || doubts(row.spectrum) > 0) continue;
    if (last != nullptr && last->spectrum.unstable() != row.spectrum.unstable()) {
      remarks.fail(
          text("Stability changes near {}, but the special point could not be located.", solutions.describe(row.y)));
    }
    last = &row;
  }
}

}  // namespace bifold
