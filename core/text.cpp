// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/text.h"

#include <array>
#include <cmath>

namespace linescan {
namespace {

template <typename... Format>
std::string print(double number, Format... format) {
  std::array<char, 32> digits{};
  const auto end = std::to_chars(digits.begin(), digits.end(), number, format...).ptr;
  return {digits.begin(), end};
}

}  // namespace

void append_text(std::string& out, double number) {
  // Rates such as 30000000 Hz read better in full than with an exponent.
  if (std::abs(number) >= 1e5 && std::abs(number) < 1e15)
    out += print(number, std::chars_format::fixed, 0);
  else
    out += print(number, std::chars_format::general, 6);
}

std::string exact_text(double number) {
  return print(number);
}

std::string exact_text(std::span<const double> numbers) {
  std::string out;
  for (const double number : numbers)
    out += (out.empty() ? "" : ",") + exact_text(number);
  return out;
}

std::string hex(uint64_t number, int digits) {
  std::string out;
  while (digits-- > 0)
    out += "0123456789abcdef"[(number >> (4 * digits)) & 0xF];
  return out;
}

std::string_view trimmed(std::string_view piece) {
  constexpr std::string_view blanks = " \t\r\n";
  const size_t first = piece.find_first_not_of(blanks);
  if (first == std::string_view::npos)
    return {};
  return piece.substr(first, piece.find_last_not_of(blanks) - first + 1);
}

std::vector<std::string_view> split(std::string_view whole, char separator) {
  std::vector<std::string_view> pieces;
  for (size_t end = 0; (end = whole.find(separator)) != std::string_view::npos;) {
    pieces.push_back(whole.substr(0, end));
    whole.remove_prefix(end + 1);
  }
  pieces.push_back(whole);
  return pieces;
}

std::optional<double> parse_number(std::string_view piece) {
  piece = trimmed(piece);
  if (piece.starts_with('+') && !piece.starts_with("+-"))
    piece.remove_prefix(1);
  double number = 0;
  const char* const end = piece.data() + piece.size();
  const auto result = std::from_chars(piece.data(), end, number);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(number))
    return std::nullopt;
  return number;
}

std::optional<std::vector<double>> parse_numbers(std::string_view list) {
  std::vector<double> numbers;
  if (trimmed(list).empty())
    return numbers;
  for (const std::string_view piece : split(list, ',')) {
    const auto number = parse_number(piece);
    if (!number)
      return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers;
}

}  // namespace linescan
