#include "bifold/cycles/orbit.hpp"

#include <boost/math/tools/minima.hpp>

namespace bifold {

Orbit::Orbit(const Mesh& mesh, const Vector& y)
    : mesh(mesh),
      intervals(std::ssize(mesh) - 1),
      nodes(y.data() + first_node, (y.size() - first_node) / (intervals * Scheme::nodes), intervals * Scheme::nodes) {}

double Orbit::time_of(Index node) const {
  const Index interval = node / Scheme::nodes;
  return mesh[interval] + width(interval) * Scheme::radau().places[node % Scheme::nodes];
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
  time -= std::floor(time);
  const Index interval = std::clamp<Index>(std::ranges::upper_bound(mesh, time) - mesh.begin() - 1, 0, intervals - 1);
  combine(interval, Scheme::radau().at((time - mesh[interval]) / width(interval)), x);
}

double Orbit::time_of_peak(Index state) const {
  Index node = 0;
  nodes.row(state).maxCoeff(&node);
  const double reach = 0.3 * width(node / Scheme::nodes);
  Vector x;
  const auto depth = [&](double time) {
    at(time, x);
    return -x[state];
  };
  return boost::math::tools::brent_find_minima(depth, time_of(node) - reach, time_of(node) + reach, 26).first;
}

Vector resampled(const Mesh& from, const Vector& y, const Mesh& to) {
  const Orbit old(from, y);
  const Index n = old.nodes.rows();
  Vector fresh(Orbit::first_node + n * Scheme::nodes * (std::ssize(to) - 1)), x;
  fresh.head(Orbit::first_node) = y.head(Orbit::first_node);
  const Orbit orbit(to, fresh);
  for (Index node = 0; node < orbit.nodes.cols(); ++node) {
    old.at(orbit.time_of(node), x);
    fresh.segment(Orbit::first_node + n * node, n) = x;
  }
  return fresh;
}

}  // namespace bifold
