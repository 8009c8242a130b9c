#include "bifold/dynamics/cycles/orbit.hpp"

#include <boost/math/tools/minima.hpp>

namespace bifold {

Orbit::Orbit(Index states, const Vector& y)
    : intervals((y.size() - size(states, 0)) / (Scheme::nodes * states + 1)),
      nodes(y.data() + first_node, states, intervals * Scheme::nodes),
      times(nodes.data() + nodes.size(), intervals + 1) {}

double Orbit::time_of(Index node) const {
  const Index interval = node / Scheme::nodes;
  return start(interval) + width(interval) * Scheme::radau().places[node % Scheme::nodes];
}

Mesh Orbit::mesh() const {
  Mesh fractions(intervals + 1);
  for (Index j = 0; j <= intervals; ++j) fractions[j] = start(j);
  return fractions;
}

std::pair<Index, double> Orbit::place_of(double time) const {
  time *= times[intervals];
  const double* const inner = times.data() + 1;
  const Index interval = std::upper_bound(inner, inner + intervals - 1, time) - inner;
  return {interval, (time - times[interval]) / duration(interval)};
}

void Orbit::combine(Index interval, const Scheme::Weights& weights, Vector& x) const {
  x.resize(nodes.rows());
  for (Index i = 0; i < nodes.rows(); ++i) {
    double sum = 0;
    for (Index k = 0; k < Scheme::nodes; ++k) sum += weights[k] * nodes(i, interval * Scheme::nodes + k);
    x[i] = sum;
  }
}

void Orbit::at(double time, Vector& x) const {
  const auto [interval, share] = place_of(time - std::floor(time));
  combine(interval, Scheme::radau().at(share), x);
}

std::pair<double, double> Orbit::peak_near(Index node, const std::function<double(double)>& height) const {
  // An interval's first node is the last of the one before.
  if (node % Scheme::nodes == 0) node = (node > 0 ? node : nodes.cols()) - 1;
  const Index next = node + (node % Scheme::nodes == Scheme::stages ? 2 : 1);
  const double from = time_of(node - 1), to = next < nodes.cols() ? time_of(next) : 1 + time_of(1);
  const auto [share, depth] = boost::math::tools::brent_find_minima(
      [&](double along) { return -height(std::lerp(from, to, along)); }, 0.0, 1.0, 13);
  return {std::lerp(from, to, share), -depth};
}

double Orbit::time_of_peak(Index state) const {
  Index node = 0;
  nodes.row(state).maxCoeff(&node);
  Vector x;
  const auto height = [&](double time) {
    at(time, x);
    return x[state];
  };
  return peak_near(node, height).first;
}

Vector Orbit::resampled(const Vector& unknowns, const Mesh& to) const {
  const Index n = nodes.rows(), count = std::ssize(to) - 1;
  const Orbit given(n, unknowns);
  Vector fresh(size(n, count)), x;
  fresh.head(first_node) = unknowns.head(first_node);
  for (Index node = 0; node < count * Scheme::nodes; ++node) {
    const Index j = node / Scheme::nodes;
    const auto [interval, share] = place_of(std::lerp(to[j], to[j + 1], Scheme::radau().places[node % Scheme::nodes]));
    given.combine(interval, Scheme::radau().at(share), x);
    fresh.segment(first_node + n * node, n) = x;
  }
  for (Index j = 0; j <= count; ++j) {
    const auto [interval, share] = place_of(to[j]);
    fresh.tail(count + 1)[j] = std::lerp(given.times[interval], given.times[interval + 1], share);
  }
  return fresh;
}

}  // namespace bifold
