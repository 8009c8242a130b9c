#include "bifold/results/report/grid.hpp"

#include <algorithm>
#include <utility>

namespace bifold {
namespace {

/// Combining marks take no room and East Asian characters two cells. (wcwidth would depend on the locale.)
std::size_t character_width(char32_t code) {
  const auto within = [code](char32_t first, char32_t last) { return code >= first && code <= last; };
  if (within(0x300, 0x36F) || within(0x1DC0, 0x1DFF) || within(0x20D0, 0x20FF)) return 0;
  const bool is_wide = within(0x1100, 0x115F) || within(0x2E80, 0xA4CF) || within(0xAC00, 0xD7A3) ||
                       within(0xF900, 0xFAFF) || within(0xFF00, 0xFF60) || within(0x20000, 0x3FFFD);
  return is_wide ? 2 : 1;
}

std::size_t display_width(std::string_view cell) {
  std::size_t width = 0;
  for (std::size_t i = 0; i < cell.size();) {
    char32_t code = static_cast<unsigned char>(cell[i++]);
    if (code >= 0xC0) code &= code >= 0xF0 ? 0x07U : code >= 0xE0 ? 0x0FU : 0x1FU;
    for (; i < cell.size() && (cell[i] & 0xC0) == 0x80; ++i) code = (code << 6U) | (cell[i] & 0x3F);
    width += character_width(code);
  }
  return width;
}

}  // namespace

std::string aligned(std::vector<Cells> rows) {
  std::vector<std::size_t> widths;
  for (auto row = rows.rbegin(); row != rows.rend(); ++row) {
    const bool is_header = row + 1 == rows.rend();
    widths.resize(std::max(widths.size(), row->size()));
    for (std::size_t k = 0; k < row->size(); ++k) {
      std::ranges::replace_if((*row)[k], [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
      if (!is_header || widths[k] > 0) widths[k] = std::max(widths[k], display_width((*row)[k]));
    }
  }
  std::string lines;
  for (const Cells& row : rows) {
    std::size_t gap = 2;
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (widths[k] == 0) continue;
      if (!row[k].empty()) lines.append(std::exchange(gap, 0), ' ').append(row[k]);
      gap += widths[k] + 2 - display_width(row[k]);
    }
    lines += '\n';
  }
  return lines;
}

}  // namespace bifold
