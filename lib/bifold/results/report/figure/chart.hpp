#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "bifold/results/report/figure/scale.hpp"

// What a figure shows, in the units of its data. It knows nothing of results or of gnuplot, and all its text is
// literal.
namespace bifold::figure {

using Colour = std::uint32_t;  ///< 0xRRGGBB.

/// After Okabe and Ito, whose colours stay distinct for colour-blind readers.
namespace colour {
constexpr Colour black = 0x000000, grey = 0x777777, pale = 0xe8e8e8, blue = 0x0060a8, vermilion = 0xd55e00,
                 green = 0x009e73, purple = 0xb0559a, orange = 0xe69f00;
}

struct Point {
  double x = 0;
  double y = 0;
};

enum class Dash { solid, dashed, dotted };

struct Stroke {
  Dash dash = Dash::solid;
  Colour colour = colour::black;
  double width = 1.4;  ///< In points.
  bool operator==(const Stroke&) const = default;
};

struct Vertex {
  Point at;       ///< A point that the axes cannot show, such as NaN, interrupts the curve.
  Stroke stroke;  ///< Of the stretch from here to the next vertex.
  bool corner = false;
};

/// Drawn smoothly through its vertices, except at corners. In x it turns back only at a vertex.
using Curve = std::vector<Vertex>;

enum class Shape { circle, square, diamond, triangle, wedge, pentagon };

struct Symbol {
  Shape shape = Shape::circle;
  bool filled = true;
  Colour colour = colour::black;
  bool operator==(const Symbol&) const = default;
};

struct Marker {
  Point at;
  Symbol symbol;
  std::string label;
};

/// A filled polygon, behind everything else.
struct Area {
  std::vector<Point> outline;
  Colour colour = colour::pale;
};

struct Axis {
  std::string label;
  Scale scale;
};

/// The key to a panel's areas, on its right: equal steps of colour along an axis.
struct ColourBar {
  Axis axis;
  std::vector<Colour> colours;
};

struct Panel {
  Axis x, y;
  std::vector<Area> areas;
  std::vector<Curve> curves;
  std::vector<Marker> markers;
  std::string message;  ///< Shown in the middle, for a panel with nothing to draw.
  std::optional<ColourBar> bar;
};

struct LegendEntry {
  enum class Sample { line, symbol, area };
  std::string text;
  Sample sample = Sample::line;
  Stroke stroke;
  Symbol symbol;  ///< Its colour is also that of an area.
};

struct Chart {
  std::string title;
  std::string assurance;      ///< What is proved; below the title.
  std::string warning;        ///< Stands out, below the title.
  std::vector<Panel> panels;  ///< Row by row. A panel leaves the numbers of its x axis to a like one below it.
  std::size_t columns = 1;
  std::vector<LegendEntry> legend;
};

}  // namespace bifold::figure
