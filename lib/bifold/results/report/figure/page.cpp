#include "bifold/results/report/figure/page.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/results/report/figure/lettering.hpp"

namespace bifold::figure {
namespace {

constexpr double line_height = 1.5 * font_size;
constexpr double edge = 8;
constexpr double bar_width = 12;

double widest_number(const std::vector<Tick>& ticks) {
  double widest = 0;
  for (const Tick& tick : ticks) widest = std::max(widest, text_width(tick.number) + 0.8 * text_width(tick.exponent));
  return widest;
}

std::vector<Tick> ticks_along(const Scale& scale, double length, int most) {
  std::vector<Tick> ticks = scale.ticks(most);
  for (Tick& tick : ticks) tick.value = length * std::clamp(scale.position(tick.value), 0.0, 1.0);
  std::ranges::sort(ticks, {}, &Tick::value);
  return ticks;
}

std::vector<Tick> y_ticks(const Scale& scale, double length) {
  return ticks_along(scale, length, static_cast<int>(length / (scale.kind == Scale::Kind::linear ? 26 : 20)));
}

/// As many as leave room between their numbers.
std::vector<Tick> x_ticks(const Scale& scale, double length) {
  for (int most = 8;; --most) {
    std::vector<Tick> ticks = ticks_along(scale, length, most);
    std::vector<Tick> numbered = ticks;
    std::erase_if(numbered, [](const Tick& tick) { return tick.number.empty(); });
    const auto collide = [](const Tick& a, const Tick& b) {
      return b.value - a.value < (widest_number({a}) + widest_number({b})) / 2 + 10;
    };
    if (most == 2 || std::ranges::adjacent_find(numbered, collide) == numbered.end()) return ticks;
  }
}

std::string axis_caption(const Axis& axis, double length) {
  std::string remark = axis.scale.kind == Scale::Kind::symlog ? "  (log, linear near 0)" : "";
  if (const int unit = axis.scale.unit_exponent(); unit != 0) remark = "  (×10" + superscript(unit) + ")";
  const std::vector<std::string> lines = wrap(axis.label, length + font_size - text_width(remark), 1);
  return (lines.empty() ? "" : lines.front()) + remark;
}

Frame fill_frame(const Panel& panel, const Box& box) {
  const Point size = box.size();
  const auto place = [&](Point at) {
    return Point{size.x * panel.x.scale.position(at.x), size.y * panel.y.scale.position(at.y)};
  };
  Frame frame{.box = box, .x_ticks = x_ticks(panel.x.scale, size.x), .y_ticks = y_ticks(panel.y.scale, size.y)};
  for (Area area : panel.areas) {
    for (Point& point : area.outline) point = place(point);
    std::erase_if(area.outline, [](Point point) { return !std::isfinite(point.x + point.y); });
    if (area.outline.size() > 2) frame.areas.push_back(std::move(area));
  }
  for (Curve curve : panel.curves) {
    for (Vertex& vertex : curve) vertex.at = place(vertex.at);
    for (Path& path : trace_curve(curve, size)) frame.paths.push_back(std::move(path));
  }
  const Box inside{{-0.01, -0.01}, {size.x + 0.01, size.y + 0.01}};
  for (Marker marker : panel.markers) {
    marker.at = place(marker.at);
    if (inside.overlaps({marker.at, marker.at})) frame.markers.push_back(std::move(marker));
  }
  frame.paths = without_retracing(frame.paths);
  frame.labels = place_labels(frame.markers, frame.paths, size);
  for (Path& path : frame.paths) path.points = simplified(path.points);
  return frame;
}

/// Fills the page from the top, at negative heights until its size is known.
class Typesetter {
 public:
  explicit Typesetter(const Chart& chart) : chart_(chart) { page_.size.x = chart.columns > 1 ? 660 : 440; }

  Page set() && {
    add_lines(chart_.title, 1.15, colour::black);
    add_lines(chart_.assurance, 0.9, colour::grey);
    add_lines(chart_.warning, 1, colour::vermilion);
    top_ -= 4;
    for (std::size_t first = 0; first < chart_.panels.size(); first += chart_.columns) add_row(first);
    add_legend();
    page_.size.y = std::ceil(edge / 2 - top_);
    for (Frame& frame : page_.frames) frame.box.low.y += page_.size.y, frame.box.high.y += page_.size.y;
    for (Caption& caption : page_.captions) caption.centre.y += page_.size.y;
    for (auto& entry : page_.legend) entry.first.y += page_.size.y;
    return std::move(page_);
  }

 private:
  void add_lines(const std::string& words, double scale, Colour ink) {
    for (std::string& line : wrap(words, (page_.size.x - 4 * edge) / scale, 3)) {
      page_.captions.push_back({std::move(line), {page_.size.x / 2, top_ - scale * line_height / 2}, scale, ink});
      top_ -= scale * line_height;
    }
  }

  [[nodiscard]] double frame_height() const { return chart_.panels.size() > chart_.columns ? 160 : 240; }

  /// The left and right edge of the frames in a column, leaving room for their numbers.
  [[nodiscard]] std::pair<double, double> column_edges(std::size_t column) const {
    double left = 0;
    double right = 0;
    const double width = page_.size.x / chart_.columns;
    for (std::size_t i = column; i < chart_.panels.size(); i += chart_.columns) {
      left = std::max(left, widest_number(y_ticks(chart_.panels[i].y.scale, frame_height())));
      right = std::max(right, widest_number(chart_.panels[i].x.scale.ticks(8)) / 2);
      if (const std::optional<ColourBar>& bar = chart_.panels[i].bar) {
        right = std::max(right, 20 + widest_number(y_ticks(bar->axis.scale, frame_height())) + bar_width + line_height);
      }
    }
    return {column * width + edge + line_height + left + 8, (column + 1) * width - edge - right};
  }

  /// Its numbers stand on its left, and its caption on its right.
  void add_bar(const ColourBar& bar, double right, double bottom) {
    const double left = right - line_height - bar_width, height = frame_height();
    Frame frame{.box = {{left, bottom}, {left + bar_width, top_}}, .y_ticks = y_ticks(bar.axis.scale, height)};
    for (std::size_t k = 0; k < bar.colours.size(); ++k) {
      const double low = height * static_cast<double>(k) / static_cast<double>(bar.colours.size());
      frame.areas.push_back({{{0, low}, {bar_width, low}, {bar_width, height}, {0, height}}, bar.colours[k]});
    }
    const Point beside{right - font_size / 2, frame.box.centre().y};
    page_.captions.push_back({.text = axis_caption(bar.axis, height), .centre = beside, .upright = true});
    page_.frames.push_back(std::move(frame));
  }

  void add_row(std::size_t first) {
    const double bottom = top_ - frame_height();
    double below = 12;
    for (std::size_t i = first; i < std::min(first + chart_.columns, chart_.panels.size()); ++i) {
      const Panel& panel = chart_.panels[i];
      const auto [left, right] = column_edges(i - first);
      if (panel.bar) add_bar(*panel.bar, (i - first + 1) * page_.size.x / chart_.columns - edge, bottom);
      Frame& frame = page_.frames.emplace_back(fill_frame(panel, {{left, bottom}, {right, top_}}));
      const Point centre = frame.box.centre();
      const Point beside{(i - first) * page_.size.x / chart_.columns + edge + font_size / 2, centre.y};
      page_.captions.push_back({.text = axis_caption(panel.y, frame_height()), .centre = beside, .upright = true});
      page_.captions.push_back({.text = printable(panel.message), .centre = centre, .colour = colour::grey});
      const Axis* next = i + chart_.columns < chart_.panels.size() ? &chart_.panels[i + chart_.columns].x : nullptr;
      frame.has_x_numbers = next == nullptr || next->scale != panel.x.scale || next->label != panel.x.label;
      if (!frame.has_x_numbers) continue;
      page_.captions.push_back({axis_caption(panel.x, right - left), {centre.x, bottom - 1.9 * line_height}});
      below = 2.8 * line_height;
    }
    top_ = bottom - below;
  }

  void add_legend() {
    constexpr double spacing = 12;
    const auto sample = [](const LegendEntry& entry) {
      return entry.sample == LegendEntry::Sample::symbol ? legend_sample_width / 2 : legend_sample_width + 5;
    };
    const auto width = [&](const LegendEntry& entry) { return sample(entry) + text_width(entry.text) + spacing; };
    for (auto entry = chart_.legend.begin(); entry != chart_.legend.end(); top_ -= line_height) {
      double used = width(*entry);
      auto end = entry + 1;
      while (end != chart_.legend.end() && used + width(*end) < page_.size.x - edge) used += width(*end++);
      for (double x = (page_.size.x - used + spacing) / 2; entry != end; x += width(*entry++)) {
        page_.legend.emplace_back(Point{x + sample(*entry), top_ - line_height / 2}, *entry);
      }
    }
  }

  const Chart& chart_;
  Page page_;
  double top_ = -edge;
};

}  // namespace

Page lay_out(const Chart& chart) { return Typesetter(chart).set(); }

}  // namespace bifold::figure
