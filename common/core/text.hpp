#pragma once

#include <span>
#include <string>
#include <string_view>

namespace vagus {

/// The items with `separator` between them.
std::string join(std::span<const std::string> items, std::string_view separator = ", ");

/// " Did you mean X?" for the choice nearest to `word`, or "" when none is a plausible misspelling.
std::string did_you_mean(std::string_view word, std::span<const std::string> choices);

/// "1 row", "2 rows".
std::string count_of(std::size_t count, std::string_view noun);

/// The text with control characters written as \xNN, for logs and terminals.
std::string printable(std::string_view text);

/// The text as one CSV cell. Text that a spreadsheet would run as a formula gets a leading
/// apostrophe; a plain number, such as the label -1, does not.
std::string csv_text(std::string_view text);

/// The number as one CSV cell with `digits` significant digits; empty when it is not finite.
std::string csv_number(double value, int digits = 6);

}  // namespace vagus
