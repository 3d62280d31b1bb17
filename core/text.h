// SPDX-License-Identifier: LGPL-2.1-or-later
// Numbers to and from text, independent of the locale that the application has set.
#pragma once

#include <charconv>
#include <concepts>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace linescan {

inline void append_text(std::string& out, std::string_view piece) {
  out += piece;
}

// Six significant digits, for people to read. exact_text() is for machines.
void append_text(std::string& out, double number);

template <std::integral Integer>
void append_text(std::string& out, Integer number) {
  if constexpr (std::same_as<Integer, char>)
    out += number;
  else
    out += std::to_string(number);
}

// Joins strings and numbers: text("The limit is ", 6e6, " Hz.").
template <typename... Pieces>
std::string text(const Pieces&... pieces) {
  std::string out;
  (append_text(out, pieces), ...);
  return out;
}

// The shortest text that reads back as the same number.
std::string exact_text(double number);
std::string exact_text(std::span<const double> numbers);

// The lowest `digits` hexadecimal digits (at most 16), in lower case: hex(0x3f, 4) is "003f".
std::string hex(uint64_t number, int digits);

std::string_view trimmed(std::string_view piece);
std::vector<std::string_view> split(std::string_view whole, char separator);

// Empty unless all of the text is an integer that fits the type, without blanks, "+" or "0x".
template <std::integral Integer>
std::optional<Integer> parse_integer(std::string_view digits, int base = 10) {
  Integer value = 0;
  const char* const end = digits.data() + digits.size();
  const auto result = std::from_chars(digits.data(), end, value, base);
  return result.ec == std::errc() && result.ptr == end ? std::optional(value) : std::nullopt;
}

// Empty unless all of the text, blanks aside, is a finite number.
std::optional<double> parse_number(std::string_view piece);
// Reads "0, 8, 0, 8". Blank text is a list of no numbers.
std::optional<std::vector<double>> parse_numbers(std::string_view list);

}  // namespace linescan
