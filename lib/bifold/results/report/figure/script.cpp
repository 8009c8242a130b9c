#include "bifold/results/report/figure/script.hpp"

#include <algorithm>
#include <array>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/lettering.hpp"

namespace bifold::figure {
namespace {

/// A gnuplot string that holds just these words. Backquotes would run a command and @ a macro, so they are written in
/// octal. The SVG terminal lets "&#x" and "]]>" through as markup, and all terminals read "\U+": a word joiner, which
/// is invisible, splits those.
std::string quoted(std::string_view words) {
  const std::string clean = printable(words);
  std::string result = "\"";
  for (std::string_view rest = clean; !rest.empty(); rest.remove_prefix(1)) {
    const char letter = rest.front();
    if (letter == '`' || letter == '@' || letter == '\\') {
      result += text("\\{:o}", static_cast<int>(letter));
    } else {
      result += letter == '"' ? "\\\"" : rest.substr(0, 1);
    }
    if (rest.starts_with("&#") || rest.starts_with("]>") || rest.starts_with("\\U+")) result += "\u2060";
  }
  return result + '"';
}

/// The factors make each terminal's units of font size, line width, dash length and marker size the same on the page.
std::string terminal(Format format, Point size) {
  switch (format) {
    case Format::svg:
      return text("svg size {:.0f},{:.0f} fontscale 1.5 linewidth 1.5 dashlength 1.5\nmarker = 1.1", 1.5 * size.x,
                  1.5 * size.y);
    case Format::pdf:
      return text("pdfcairo size {:.4f}in,{:.4f}in fontscale 0.75 linewidth 2 dashlength 2.2\nmarker = 0.82",
                  size.x / 72, size.y / 72);
    case Format::png:
      return text("pngcairo size {:.0f},{:.0f} fontscale 3 linewidth 4 dashlength 3\nmarker = 3.7", 4 * size.x,
                  4 * size.y);
  }
  return {};
}

std::string rgb(Colour colour) { return text("rgb \"#{:06x}\"", colour); }

std::string font(double scale) { return text("font \",{:.3g}\"", scale * font_size); }

std::string stroke_style(const Stroke& stroke) {
  constexpr std::array dashes{"solid", "(6,4)", "(1.5,3)"};
  return text("linecolor {} linewidth {} dashtype {}", rgb(stroke.colour), stroke.width,
              dashes.at(static_cast<int>(stroke.dash)));
}

std::string symbol_style(const Symbol& symbol) {
  constexpr std::array filled_types{7, 5, 13, 9, 11, 15};
  constexpr std::array sizes{1.0, 0.9, 1.25, 1.25, 1.25, 1.15};  // For about equal areas.
  const int shape = static_cast<int>(symbol.shape);
  return text("linecolor {} pointtype {} pointsize {}*marker", rgb(symbol.colour),
              filled_types.at(shape) - (symbol.filled ? 0 : 1), sizes.at(shape));
}

std::string tick_list(const std::vector<Tick>& ticks, bool numbered) {
  std::vector<std::string> entries;
  for (const Tick& tick : ticks) {
    const std::string raised = tick.exponent.empty() ? "" : "^{" + tick.exponent + "}";
    entries.push_back(
        text("{} {:.2f} {}", quoted(numbered ? tick.number + raised : ""), tick.value, tick.number.empty() ? 1 : 0));
  }
  return entries.empty() ? "(\"\" 0 1)" : "(" + join(entries, ", ") + ")";
}

class ScriptWriter {
 public:
  explicit ScriptWriter(const Page& page) : page_(page) {}

  std::string write(Format format) && {
    add_captions();
    add_legend();
    for (const Frame& frame : page_.frames) add_frame(frame);
    std::string script = text("set encoding utf8\nset terminal {}\n", terminal(format, page_.size));
    script.insert(script.rfind("\nmarker"), text(" enhanced background \"white\" font \"sans-serif,{}\"", font_size));
    script += "\n# Styles of lines and markers\n";
    for (std::size_t i = 0; i < styles_.size(); ++i) script += text("set style line {} {}\n", i + 1, styles_[i]);
    script += "set border linewidth 0.7\nset tics scale 0.9,0.45\nunset key\n";
    return script + "\n# Data, in points from the lower left corner of their panel\n" + data_ + "\nset multiplot\n" +
           drawing_ + "unset multiplot\n";
  }

 private:
  std::string style(const std::string& definition) {
    if (std::ranges::find(styles_, definition) == styles_.end()) styles_.push_back(definition);
    return text("linestyle {}", std::ranges::find(styles_, definition) - styles_.begin() + 1);
  }

  std::string block(const std::vector<Point>& points) {
    std::string name = text("$data{}", ++blocks_);
    data_ += name + " << END\n";
    for (const Point point : points) data_ += text("{:.2f} {:.2f}\n", point.x, point.y);
    data_ += "END\n";
    return name;
  }

  [[nodiscard]] std::string on_page(Point point) const {
    return text("screen {:.5f},{:.5f}", point.x / page_.size.x, point.y / page_.size.y);
  }

  void add_text(const std::string& words, const std::string& manner) {
    if (!words.empty()) drawing_ += text("set label {} at {} noenhanced front\n", quoted(words), manner);
  }

  void add_captions() {
    for (const Caption& caption : page_.captions) {
      add_text(caption.text, text("{} center{} {} textcolor {}", on_page(caption.centre),
                                  caption.upright ? " rotate by 90" : "", font(caption.scale), rgb(caption.colour)));
    }
  }

  void add_legend() {
    for (const auto& [at, entry] : page_.legend) {
      add_text(entry.text, on_page(at) + " left");
      if (entry.sample == LegendEntry::Sample::symbol) {
        drawing_ +=
            text("set label \"\" at {} point {}\n", on_page({at.x - 8, at.y}), style(symbol_style(entry.symbol)));
        continue;
      }
      const Stroke stroke =
          entry.sample == LegendEntry::Sample::line ? entry.stroke : Stroke{.colour = entry.symbol.colour, .width = 8};
      drawing_ += text("set arrow from {} to {} nohead {}\n", on_page({at.x - 5 - legend_sample_width, at.y}),
                       on_page({at.x - 5, at.y}), style(stroke_style(stroke)));
    }
  }

  void add_axes(const Frame& frame) {
    const auto [low, high] = frame.box;
    drawing_ += text("\nset lmargin at screen {:.5f}; set rmargin at screen {:.5f}\n", low.x / page_.size.x,
                     high.x / page_.size.x);
    drawing_ += text("set bmargin at screen {:.5f}; set tmargin at screen {:.5f}\n", low.y / page_.size.y,
                     high.y / page_.size.y);
    drawing_ += text("set xrange [0:{:.2f}]; set yrange [0:{:.2f}]\n", frame.box.size().x, frame.box.size().y);
    drawing_ += text("set xtics {}\nset ytics {}\nset tics front\n", tick_list(frame.x_ticks, frame.has_x_numbers),
                     tick_list(frame.y_ticks, true));
  }

  void add_frame(const Frame& frame) {
    add_axes(frame);
    for (const Label& label : frame.labels) {
      add_text(label.text,
               text("{:.2f},{:.2f} center {}", label.box.centre().x, label.box.centre().y, font(label_scale)));
      if (!label.leader) continue;
      const auto& [from, to] = *label.leader;
      drawing_ += text("set arrow from {:.2f},{:.2f} to {:.2f},{:.2f} nohead {}\n", from.x, from.y, to.x, to.y,
                       style(stroke_style({.colour = colour::grey, .width = 0.5})));
    }
    std::vector<std::string> plots;
    plots.reserve(frame.areas.size() + frame.paths.size());
    for (const Area& area : frame.areas) {
      // Smoothed edges leave a hairline between regions that meet, which a border covers. Cells and bars need none.
      const std::string border = area.outline.size() == 4 ? "noborder" : "border linewidth 0.6";
      plots.push_back(text("{} with filledcurves closed fillstyle solid {} fillcolor {}", block(area.outline), border,
                           rgb(area.colour)));
    }
    for (const Dash dash : {Dash::dotted, Dash::dashed, Dash::solid}) {
      for (const Path& path : frame.paths) {
        if (path.stroke.dash == dash)
          plots.push_back(block(path.points) + " with lines " + style(stroke_style(path.stroke)));
      }
    }
    for (auto marker = frame.markers.begin(); marker != frame.markers.end();) {
      const Symbol symbol = marker->symbol;
      std::vector<Point> points;
      for (; marker != frame.markers.end() && marker->symbol == symbol; ++marker) points.push_back(marker->at);
      plots.push_back(block(points) + " with points " + style(symbol_style(symbol)));
    }
    if (plots.empty()) plots.emplace_back("-1");  // Below the frame: gnuplot draws no axes without a plot.
    drawing_ += "plot " + join(plots, ", \\\n     ") + "\nunset label; unset arrow\n";
  }

  const Page& page_;
  std::vector<std::string> styles_;
  std::string data_;
  std::string drawing_;
  int blocks_ = 0;
};

}  // namespace

std::string gnuplot_script(const Page& page, Format format) { return ScriptWriter(page).write(format); }

}  // namespace bifold::figure
