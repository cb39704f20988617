#include "common/io/times.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <vector>

#include <cctz/civil_time.h>
#include <cctz/time_zone.h>

#include "common/core/error.hpp"
#include "common/io/encoding.hpp"

namespace vagus {
namespace {

constexpr cctz::civil_second epoch(1970, 1, 1, 0, 0, 0);

bool skip(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

/// Takes up to `most` digits from the front; -1 if there is none.
int take_digits(std::string_view& text, int most) {
  int value = -1;
  for (; most > 0 && !text.empty() && is_digit(text[0]); --most, text.remove_prefix(1)) {
    value = 10 * std::max(value, 0) + (text[0] - '0');
  }
  return value;
}

double take_fraction(std::string_view& text) {
  double digits = 0;
  double scale = 1;
  if (!skip(text, ".") && !skip(text, ",")) return 0;
  for (; !text.empty() && is_digit(text[0]); scale *= 10) {
    digits = 10 * digits + take_digits(text, 1);
  }
  return digits / scale;
}

/// "z", "utc", "+01:00", "utc-5".
std::optional<double> parse_offset(std::string_view text) {
  const bool named = skip(text, "z") || skip(text, "utc") || skip(text, "gmt");
  if (named && text.empty()) return 0;
  const bool behind = skip(text, "-");
  if (!behind && !skip(text, "+")) return std::nullopt;
  const int hours = take_digits(text, 2);
  skip(text, ":");
  const int minutes = std::max(take_digits(text, 2), 0);
  if (hours < 0 || hours > 14 || minutes > 59 || !text.empty()) return std::nullopt;
  return (behind ? -60 : 60) * (60 * hours + minutes);
}

bool parse_clock(std::string_view text, WrittenTime& time) {
  int hour = take_digits(text, 2);
  skip(text, ":");
  const int minute = take_digits(text, 2);
  const int second = skip(text, ":") ? take_digits(text, 2) : 0;
  const double fraction = take_fraction(text);
  if (hour < 0 || hour > 24 || minute < 0 || minute > 59 || second < 0 || second > 60) return false;
  text = trimmed(text);
  const bool afternoon = skip(text, "pm");
  if (afternoon || skip(text, "am")) hour = hour % 12 + (afternoon ? 12 : 0);
  time.clock_s = hour * hour_s + minute * 60 + second + fraction;
  text = trimmed(text);
  if (!text.empty()) time.offset_s = parse_offset(text);
  return text.empty() || time.offset_s;
}

/// 1 for "jan" or "january"; 0 for no month.
int month_named(std::string_view word) {
  constexpr std::array<std::string_view, 12> months{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  for (int i = 0; i < 12; ++i) {
    if (word.size() >= 3 && months[i].starts_with(word)) return i + 1;
  }
  return 0;
}

struct DateFields {
  std::vector<int> numbers;
  int named_month = 0;
  bool year_leads = false;
};

std::optional<DateFields> split_date(std::string_view text) {
  DateFields fields;
  for (const std::string& word : words_of(text)) {
    std::string_view rest = word;
    if (word.size() == 8 && std::ranges::all_of(word, is_digit)) {
      fields.numbers = {take_digits(rest, 4), take_digits(rest, 2), take_digits(rest, 2)};
      fields.year_leads = true;
    } else if (is_digit(word[0])) {
      fields.numbers.push_back(take_digits(rest, 4));
      fields.year_leads |= fields.numbers.size() == 1 && fields.numbers[0] > 99;
      if (!rest.empty() && !is_one_of(rest, "t st nd rd th")) return std::nullopt;
    } else if (const int month = month_named(word)) {
      fields.named_month = month;
    } else if (!is_one_of(rest.substr(0, 3), "mon tue wed thu fri sat sun at")) {
      return std::nullopt;
    }
  }
  if (fields.numbers.size() != (fields.named_month == 0 ? 3U : 2U)) return std::nullopt;
  return fields;
}

std::optional<double> parse_date(std::string_view text, DateOrder order) {
  const auto fields = split_date(text);
  if (!fields) return std::nullopt;
  const std::vector<int>& n = fields->numbers;
  if (fields->named_month != 0) {
    return fields->year_leads ? date_seconds(n[0], fields->named_month, n[1])
                              : date_seconds(n[1], fields->named_month, n[0]);
  }
  if (fields->year_leads || order == DateOrder::year_first) return date_seconds(n[0], n[1], n[2]);
  const auto day_first = date_seconds(n[2], n[1], n[0]);
  const auto month_first = date_seconds(n[2], n[0], n[1]);
  if (order == DateOrder::month_first) return month_first;
  if (order == DateOrder::day_first || text.find('.') != std::string_view::npos) return day_first;
  if (!day_first || !month_first || n[0] == n[1]) return day_first ? day_first : month_first;
  return std::nullopt;
}

}  // namespace

std::optional<WrittenTime> parse_time(std::string_view text, DateOrder order) {
  if (text.empty() || text.size() > 80) return std::nullopt;
  const std::string lower = folded(text);
  std::string_view date = lower;
  WrittenTime time;
  if (const std::size_t colon = date.find(':'); colon != std::string_view::npos) {
    std::size_t clock = colon;
    while (clock > 0 && is_digit(date[clock - 1])) --clock;
    if (colon - clock > 2 || !parse_clock(date.substr(clock), time)) return std::nullopt;
    date = date.substr(0, clock);
    if (date.empty()) return time;
  }
  time.date_s = parse_date(date, order);
  return time.date_s ? std::optional(time) : std::nullopt;
}

DateOrder date_order_shown_by(std::string_view text) {
  const bool day_first = parse_time(text, DateOrder::day_first).has_value();
  if (day_first == parse_time(text, DateOrder::month_first).has_value()) return DateOrder::unknown;
  return day_first ? DateOrder::day_first : DateOrder::month_first;
}

std::optional<double> date_seconds(int year, int month, int day) {
  if (year >= 0 && year < 100) year += year < 69 ? 2000 : 1900;
  const cctz::civil_second date(year, month, day, 0, 0, 0);
  if (year < 1900 || year > 2200 || date.month() != month || date.day() != day) return std::nullopt;
  return static_cast<double>(date - epoch);
}

WrittenTime time_of_day_number(double number, double ticks_per_s) {
  const double days = std::floor(number);
  WrittenTime time{.date_s = (days - day_number_of_1970) * day_s};
  if (number > days) time.clock_s = std::round((number - days) * day_s * ticks_per_s) / ticks_per_s;
  return time;
}

std::optional<double> unix_seconds(double number) {
  for (const double per_second : {1.0, 1e3, 1e6, 1e9}) {
    const double seconds = number / per_second;
    if (seconds >= 3e8 && seconds < 7e9) return seconds;  // 1979 to 2191
  }
  return std::nullopt;
}

std::string format_time(double local_s) {
  const cctz::civil_second time = epoch + std::llround(std::floor(local_s));
  return fmt::format("{}-{:02}-{:02} {:02}:{:02}:{:02}", time.year(), time.month(), time.day(),
                     time.hour(), time.minute(), time.second());
}

TimeZone::TimeZone(const std::string& name) {
  cctz::time_zone zone = cctz::utc_time_zone();
  // cctz would also open a path, or follow this machine's own zone; a study must do neither.
  const bool is_name = !name.empty() && name[0] >= 'A' && name[0] <= 'Z' &&
                       name.find_first_of(".:") == std::string::npos;
  if (const auto offset = parse_offset(folded(name))) {
    zone = cctz::fixed_time_zone(std::chrono::seconds(std::llround(*offset)));
  } else if (!name.empty() && !(is_name && cctz::load_time_zone(name, &zone))) {
    refuse(
        "data.time_zone is {}. Expected a name such as America/Chicago, or an offset such as "
        "+05:30.",
        in_quotes(name));
  }
  offset_at_local_ = [zone](double local_s, bool second_reading) {
    const std::int64_t whole = std::llround(std::floor(local_s));
    const auto found = zone.lookup(epoch + whole);
    const bool repeated = found.kind == cctz::time_zone::civil_lookup::REPEATED;
    const auto moment = repeated && second_reading ? found.post : found.pre;
    return static_cast<double>(whole - moment.time_since_epoch().count());
  };
  offset_at_unix_ = [zone](double unix_s) {
    const cctz::seconds whole(std::llround(std::floor(unix_s)));
    return static_cast<double>(zone.lookup(cctz::time_point<cctz::seconds>(whole)).offset);
  };
}

double TimeZone::to_unix(const WrittenTime& time, std::optional<double> previous_unix) const {
  const double local_s = time.local_s();
  if (time.offset_s) return local_s - *time.offset_s;
  const double first = local_s - offset_at_local_(local_s, false);
  const bool went_back = previous_unix && first < *previous_unix - 60;
  return went_back ? local_s - offset_at_local_(local_s, true) : first;
}

double TimeZone::date_of(double unix_s) const {
  return std::floor((unix_s + offset_at_unix_(unix_s)) / day_s) * day_s;
}

}  // namespace vagus
