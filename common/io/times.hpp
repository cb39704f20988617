#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "common/io/read_options.hpp"

namespace vagus {

inline constexpr double day_s = 86400;
inline constexpr double hour_s = 3600;
inline constexpr double day_number_of_1970 = 25569;  ///< in a spreadsheet

/// A date, a time of day, or both, as written.
struct WrittenTime {
  std::optional<double> date_s;    ///< from 1970-01-01 to the date's midnight, in days of 86400 s
  std::optional<double> clock_s;   ///< from midnight
  std::optional<double> offset_s;  ///< ahead of UTC, if the text says

  double local_s() const { return date_s.value_or(0) + clock_s.value_or(0); }
};

/// Reads ISO 8601 and the usual spreadsheet spellings: 2024/3/5 9:30, 05.03.2024, 5 Mar 2024,
/// 3/25/24 9:30 PM. `order` settles the likes of 03/04/24, which is no date while that is unknown.
std::optional<WrittenTime> parse_time(std::string_view text, DateOrder order = DateOrder::unknown);

/// The order that the text proves: day first for 25/03/2024, unknown for 03/04/2024.
DateOrder date_order_shown_by(std::string_view text);

/// WrittenTime::date_s of a date, if there is such a date.
std::optional<double> date_seconds(int year, int month, int day);

/// A spreadsheet's day number as a date. Its fraction, if any, is the time of day to the nearest
/// tick.
WrittenTime time_of_day_number(double number, double ticks_per_s = 1);

/// A number as Unix seconds, if its size says that it counts s, ms, µs or ns since 1970.
std::optional<double> unix_seconds(double number);

/// "2024-03-05 23:59:10".
std::string format_time(double local_s);

/// A zone of the IANA database, such as "America/Chicago", or a fixed offset, such as "+05:30".
class TimeZone {
 public:
  /// An empty name means UTC. Refuses an unknown one.
  explicit TimeZone(const std::string& name);

  /// Of the two readings of an hour that the clocks repeat, takes the first unless that lies well
  /// before `previous_unix`.
  double to_unix(const WrittenTime& time, std::optional<double> previous_unix = {}) const;

  /// The date on which a moment falls, as WrittenTime::date_s.
  double date_of(double unix_s) const;

 private:
  std::function<double(double local_s, bool second_reading)> offset_at_local_;
  std::function<double(double unix_s)> offset_at_unix_;
};

}  // namespace vagus
