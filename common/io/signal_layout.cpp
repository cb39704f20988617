#include "common/io/signal_layout.hpp"

#include <algorithm>

#include "common/core/text.hpp"
#include "common/io/encoding.hpp"
#include "common/io/formats.hpp"
#include "common/io/heart_units.hpp"
#include "common/io/numbers.hpp"

namespace vagus {
namespace {

[[noreturn]] void refuse_layout(const Table& table) {
  throw NotARecording(fmt::format(
      "{}: found no signal in it. Expected one column of numbers, or columns with names such as "
      "time_s, ecg, ppg, eda, temp, acc_x, rr_ms or hr.",
      table.source()));
}

bool same_signal(const SignalColumn& a, const SignalColumn& b) {
  return a.quantity == b.quantity && a.sensor == b.sensor;
}

std::optional<SignalColumn> stated_signal(const ReadOptions& options) {
  if (options.signal.empty()) return std::nullopt;
  auto column = signal_column(options.signal);
  if (!column) refuse("The signal {} is unknown. {}", in_quotes(options.signal), signal_advice());
  return column;
}

SignalColumn unnamed_signal(const Table& table, const std::string& file_name,
                            const ReadOptions& options) {
  if (const auto stated = stated_signal(options)) return *stated;
  if (const auto hinted = signal_in_file_name(file_name)) return *hinted;
  if (options.rate_hz > 0) {
    throw NotARecording(
        fmt::format("{}: nothing names the signal. {}", table.source(), signal_advice()));
  }
  return {.quantity = Quantity::intervals};
}

std::optional<std::size_t> find_time_column(const Table& table, const ReadOptions& options) {
  // The study's time column may be meant for its labels, so a table need not have it.
  if (const auto chosen = table.column(key_of(options.time_column))) return chosen;
  const auto found = std::ranges::find_if(table.names(), is_time_name);
  if (found != table.names().end()) return found - table.names().begin();
  return table.column("date");
}

void add_named_signals(const Table& table, const ReadOptions& options, SignalLayout& layout) {
  const auto stated = stated_signal(options);
  const bool polar = table.column("phonetimestamp").has_value();
  for (std::size_t i = 0; i < table.names().size(); ++i) {
    const std::string& name = table.names()[i];
    auto signal = signal_column(polar && key_of(name) == "channel0" ? "ppg" : name);
    if (!signal || i == layout.time) continue;
    const auto is_same = [&](const SignalColumn& other) { return same_signal(*signal, other); };
    if (std::ranges::any_of(layout.signals, is_same)) continue;
    if (stated && is_same(*stated) && !stated->unit.empty()) signal->unit = stated->unit;
    layout.columns.push_back(i);
    layout.signals.push_back(*signal);
  }
  infer_sites(layout.signals);
}

/// The named columns that have no part in the layout.
std::vector<std::size_t> unused_columns(const Table& table, const SignalLayout& layout) {
  std::vector<std::size_t> unused;
  for (std::size_t i = 0; i < table.names().size(); ++i) {
    const std::string key = key_of(table.names()[i]);
    if (i != layout.time && i != layout.label && !key.empty() && !is_time_name(table.names()[i]) &&
        !is_one_of(key, "unnamed0 index date day") && std::ranges::count(layout.columns, i) == 0) {
      unused.push_back(i);
    }
  }
  return unused;
}

SignalLayout layout_from_names(Table& table, const std::string& file_name,
                               const ReadOptions& options, Notes& notes) {
  SignalLayout layout{.time = find_time_column(table, options), .label = table.column("label")};
  add_named_signals(table, options, layout);
  const std::vector<std::size_t> unused = unused_columns(table, layout);
  if (!layout.signals.empty()) {
    std::vector<std::string> names;
    names.reserve(unused.size());
    for (const std::size_t i : unused) names.push_back(table.names()[i]);
    if (!names.empty()) {
      notes.push_back(
          fmt::format("{}: skipped the columns {}.", table.source(), in_quotes(join(names))));
    }
    return layout;
  }
  if (!layout.time || !table.next()) refuse_layout(table);
  const auto stated =
      options.signal.empty() ? signal_in_file_name(file_name) : stated_signal(options);
  const bool one_number = unused.size() == 1 && table.try_number(unused[0]);
  if (one_number && stated && stated->quantity != Quantity::beat_times) {
    layout.columns = unused;
    layout.signals = {*stated};
    return layout;
  }
  if (one_number || !table.try_number(*layout.time)) refuse_layout(table);
  if (options.signal.starts_with("beats")) return {.columns = {*layout.time}, .signals = {*stated}};
  return {.columns = {*layout.time},
          .signals = {{.quantity = Quantity::beat_times, .unit = "s"}},
          .times_alone = true};
}

/// One column of values, or times and values, under any titles.
SignalLayout layout_without_names(Table& table, const std::string& file_name,
                                  const ReadOptions& options) {
  constexpr std::size_t most_titles = 20;
  SignalLayout layout;
  for (; table.next() && layout.title_rows < most_titles; ++layout.title_rows) {
    const bool numeric = parse_number(table.cell(0), Decimal::point).has_value();
    if (!numeric && !(parse_time(table.cell(0), DateOrder::day_first) && table.try_number(1)))
      continue;
    if (!table.cell(2).empty()) break;
    if (!table.cell(1).empty()) layout.time = 0;
    if (layout.time && !table.try_number(1)) break;
    layout.columns = {layout.time ? 1U : 0U};
    layout.signals = {unnamed_signal(table, file_name, options)};
    return layout;
  }
  refuse_layout(table);
}

}  // namespace

SignalLayout find_signal_layout(Table& table, const std::string& file_name,
                                const ReadOptions& options, Notes& notes) {
  const std::string time_key = key_of(options.time_column);
  const bool named = table.find_header([&](const std::string& name) {
    if (name.empty() || is_digit(name[0])) return false;
    return signal_column(name) || is_time_name(name) ||
           (!time_key.empty() && key_of(name) == time_key);
  });
  SignalLayout layout = named ? layout_from_names(table, file_name, options, notes)
                              : layout_without_names(table, file_name, options);
  table.rewind();
  return layout;
}

}  // namespace vagus
