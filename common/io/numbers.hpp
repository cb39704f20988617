#pragma once

#include <limits>
#include <optional>
#include <span>
#include <string_view>

#include "common/io/read_options.hpp"

namespace vagus {

inline constexpr double missing_value = std::numeric_limits<double>::quiet_NaN();

/// Whether the cell is empty, or spells "no value": NA, n/a, NaN, null, #DIV/0!, - and the like.
bool is_missing(std::string_view cell);

/// The finite number in a cell, with a decimal point or comma, and with or without thousands marks.
/// `decimal` settles only the likes of 1,234 and 1.234. While it is unknown the first is no number
/// and the second has a decimal point.
std::optional<double> parse_number(std::string_view cell, Decimal decimal = Decimal::unknown);

/// The decimal mark that the cell proves: comma for 0,812 and 1.234,5, unknown for 1,234 and 12.
Decimal decimal_shown_by(std::string_view cell);

/// The value as a float; NaN if it is too large for one.
float to_float(double value);

/// The median of the values that are not NaN (the upper one of an even count); NaN if none.
double typical(std::span<const double> values);

}  // namespace vagus
