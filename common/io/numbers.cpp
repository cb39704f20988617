#include "common/io/numbers.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <fast_float/fast_float.h>

#include "common/io/encoding.hpp"

namespace vagus {
namespace {

std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  const auto result = fast_float::from_chars(text.begin(), text.end(), value);
  if (result.ec != std::errc() || result.ptr != text.end() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

/// The number if `mark` is its decimal mark. Other marks must then set off groups of three digits.
std::optional<double> number_with_mark(std::string_view text, char mark) {
  std::string plain;
  if (text.starts_with('+')) {
    text.remove_prefix(1);
  } else if (text.starts_with('-') || text.starts_with("−")) {
    text.remove_prefix(text[0] == '-' ? 1 : std::string_view("−").size());
    plain = "-";
  }
  const auto digits = [&] { return std::ranges::find_if_not(text, is_digit) - text.begin(); };
  const auto take = [&](std::size_t count) {
    plain += text.substr(0, count);
    text.remove_prefix(count);
  };
  const auto leading = digits();
  const bool may_group = leading >= 1 && leading <= 3 && text[0] != '0';
  take(leading);
  while (may_group && !text.empty() && text[0] != mark &&
         std::string_view(".,' ").find(text[0]) != std::string_view::npos) {
    text.remove_prefix(1);
    if (digits() != 3) return std::nullopt;
    take(3);
  }
  if (text.starts_with(mark)) {
    plain += '.';
    text.remove_prefix(1);
  }
  if (text.find_first_of(".,") != std::string_view::npos) return std::nullopt;
  return plain_number(plain += text);
}

/// Quickly rules out words and long text.
bool may_be_number(std::string_view cell) {
  return !cell.empty() && cell.size() < 400 && (cell[0] < 'A' || cell[0] > 'z');
}

}  // namespace

bool is_missing(std::string_view cell) {
  if (cell.empty()) return true;
  return cell.size() <= 10 &&
         is_one_of(folded(cell),
                   "na n/a n.a. nan -nan nat <na> null none nil missing - -- – — . ? inf -inf +inf "
                   "infinity -infinity #n/a #na #div/0! #value! #num! #ref! #name? #null!");
}

std::optional<double> parse_number(std::string_view cell, Decimal decimal) {
  if (decimal != Decimal::comma) {
    if (const auto value = plain_number(cell)) return value;
  }
  if (!may_be_number(cell)) return std::nullopt;
  const std::string text = folded(cell);
  const auto with_point = number_with_mark(text, '.');
  const auto with_comma = number_with_mark(text, ',');
  if (!with_point || !with_comma) return with_point ? with_point : with_comma;
  if (decimal == Decimal::comma) return with_comma;
  const bool ambiguous = decimal == Decimal::unknown && text.find(',') != std::string::npos;
  return ambiguous ? std::nullopt : with_point;
}

Decimal decimal_shown_by(std::string_view cell) {
  if (!may_be_number(cell) || cell.find_first_of(".,") == std::string_view::npos) {
    return Decimal::unknown;
  }
  const std::string text = folded(cell);
  const bool point = number_with_mark(text, '.').has_value();
  if (point == number_with_mark(text, ',').has_value()) return Decimal::unknown;
  return point ? Decimal::point : Decimal::comma;
}

float to_float(double value) {
  return static_cast<float>(std::abs(value) <= std::numeric_limits<float>::max() ? value
                                                                                 : missing_value);
}

double typical(std::span<const double> values) {
  std::vector<double> known(values.begin(), values.end());
  std::erase_if(known, [](double value) { return std::isnan(value); });
  if (known.empty()) return missing_value;
  const auto middle = known.begin() + std::ssize(known) / 2;
  std::nth_element(known.begin(), middle, known.end());
  return *middle;
}

}  // namespace vagus
