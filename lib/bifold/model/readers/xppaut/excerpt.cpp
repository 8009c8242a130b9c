#include "bifold/model/readers/xppaut/excerpt.hpp"

#include <algorithm>

#include "bifold/core/support/text.hpp"

namespace bifold::xppaut {
namespace {

constexpr std::size_t most_warnings = 50;

}  // namespace

Excerpt Excerpt::slice(std::size_t from, std::size_t to) const {
  to = std::min(to, text.size());
  from = std::min(from, to);
  return {text.substr(from, to - from), {origins.data() + from, origins.data() + to}, origin(to)};
}

Excerpt Excerpt::trimmed() const { return slice(text.find_first_not_of(' '), text.find_last_not_of(' ') + 1); }

void Excerpt::append(std::string_view characters, std::size_t origin) {
  text += characters;
  origins.resize(text.size(), static_cast<std::uint32_t>(origin));
  end = origin + 1;
}

void Excerpt::append(const Excerpt& more) {
  text += more.text;
  origins.insert(origins.end(), more.origins.begin(), more.origins.end());
  end = more.end;
}

void Messages::refuse(std::size_t position, std::string_view feature) const {
  throw Unrepresentable(source_.describe(
      position, text("{} cannot be represented: bifold takes ordinary differential equations only", feature)));
}

void Messages::warn(std::size_t position, std::string_view cause) {
  if (!positions_.insert(position).second || shown_.size() == most_warnings) return;
  shown_.emplace(position, source_.describe(position, cause));
}

std::vector<std::string> Messages::warnings() const {
  std::vector<std::string> all;
  all.reserve(shown_.size() + 1);
  for (const auto& [position, message] : shown_) all.push_back(message);
  if (positions_.size() > shown_.size()) {
    all.push_back(text("{}: {} more warnings are not shown", source_.path, positions_.size() - shown_.size()));
  }
  return all;
}

bool is_name(std::string_view word) {
  return !word.empty() && starts_name(word.front()) && std::ranges::all_of(word, continues_name);
}

std::size_t decimal_length(std::string_view characters) {
  const auto at = [&](std::size_t k) { return k < characters.size() ? characters[k] : ' '; };
  const auto after_digits = [&](std::size_t k) {
    while (is_digit(at(k))) ++k;
    return k;
  };
  if (!is_digit(at(at(0) == '.' ? 1 : 0))) return 0;
  std::size_t end = after_digits(0);
  if (at(end) == '.') end = after_digits(end + 1);
  const std::size_t exponent = end + (at(end + 1) == '+' || at(end + 1) == '-' ? 2 : 1);
  return at(end) == 'e' && is_digit(at(exponent)) ? after_digits(exponent) : end;
}

}  // namespace bifold::xppaut
