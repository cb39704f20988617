#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/io/formats.hpp"
#include "common/io/heart_units.hpp"
#include "common/io/limits.hpp"
#include "common/io/numbers.hpp"
#include "common/io/series.hpp"
#include "common/io/signal_layout.hpp"
#include "common/io/time_axis.hpp"

namespace vagus {
namespace {

/// A signal table's cells, by column.
struct SignalValues {
  std::vector<double> time_s;  ///< empty when the table has no times
  std::vector<std::vector<double>> columns;
  std::vector<std::string> labels;
  bool dated = false;
  bool elapsed = true;
};

SignalValues read_values(Table& table, const SignalLayout& layout, const ReadOptions& options,
                         Notes& notes) {
  SignalValues values{.columns = std::vector<std::vector<double>>(layout.columns.size())};
  std::optional<TimeAxis> axis;
  if (layout.time) {
    const bool sampled =
        std::ranges::count(layout.signals, Quantity::samples, &SignalColumn::quantity) > 0;
    axis.emplace(table, *layout.time, options, notes).look_for_day_numbers(sampled ? 5000 : 1100);
  }
  for (std::size_t i = 0; i < layout.title_rows; ++i) table.next();
  while (table.next()) {
    if (axis) values.time_s.push_back(axis->read());
    if (layout.label) values.labels.emplace_back(table.cell(*layout.label));
    for (std::size_t i = 0; i < layout.columns.size(); ++i) {
      values.columns[i].push_back(table.number(layout.columns[i]));
    }
    if (table.names().empty() && !table.cell(layout.columns[0] + 1).empty()) {
      table.refuse_cell(layout.columns[0] + 1, "Expected none.", "an extra cell");
    }
  }
  if (values.columns[0].empty()) {
    throw NotARecording(table.source() + ": the table has no rows under its header.");
  }
  values.dated = axis && axis->is_dated();
  values.elapsed = !axis || axis->is_elapsed();
  return values;
}

template <typename T>
void reorder(std::vector<T>& items, const std::vector<std::size_t>& order) {
  if (items.empty()) return;
  const std::vector<T> before = items;
  for (std::size_t i = 0; i < order.size(); ++i) items[i] = before[order[i]];
}

/// Timestamps that slip back a little are jitter, and their rows stay in order. Others get sorted.
void put_in_time_order(SignalValues& values, const std::string& source, Notes& notes) {
  constexpr double jitter_s = 2;
  std::vector<double>& times = values.time_s;
  std::vector<double> latest(times.size());
  std::partial_sum(times.begin(), times.end(), latest.begin(),
                   [](double a, double b) { return std::max(a, b); });
  if (std::ranges::equal(times, latest,
                         [](double t, double most) { return t > most - jitter_s; })) {
    times = std::move(latest);
    return;
  }
  std::vector<std::size_t> order(times.size());
  std::iota(order.begin(), order.end(), 0);
  if (times.front() > times.back()) std::ranges::reverse(order);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return times[i]; });
  reorder(times, order);
  reorder(values.labels, order);
  for (std::vector<double>& column : values.columns) reorder(column, order);
  notes.push_back(source + ": the rows were not in time order, and were sorted.");
}

/// Builds a recording from one table's values.
class SignalBuilder {
 public:
  SignalBuilder(const FoundFile& file, const ReadOptions& options, SignalValues values)
      : file_(file), options_(options), values_(std::move(values)) {}

  Recording build(const SignalLayout& layout) {
    for (std::size_t i = 0; i < layout.signals.size(); ++i) {
      if (layout.signals[i].quantity == Quantity::intervals) scale_to_ms(layout.signals[i], i);
    }
    start_at_zero();
    for (std::size_t i = 0; i < layout.signals.size(); ++i)
      add(layout.signals[i], values_.columns[i]);
    set_duration(recording_);
    add_labels();
    return std::move(recording_);
  }

 private:
  double rate_of(const SignalColumn& signal) const {
    if (signal.rate_hz > 0) return signal.rate_hz;
    return options_.rate_hz > 0 ? options_.rate_hz : rate_in_name(file_.name);
  }

  double needed_rate(const SignalColumn& signal) const {
    const double rate_hz = rate_of(signal);
    if (rate_hz >= 0.001 && rate_hz <= limits::rate_hz) return rate_hz;
    refuse(
        "{}: the samples have no times. Give their rate, at most {} Hz, with --rate or "
        "data.rate_hz, or add a column time_s.",
        file_.source, limits::rate_hz);
  }

  void scale_to_ms(const SignalColumn& signal, std::size_t i) {
    std::vector<double>& intervals = values_.columns[i];
    const double unit_ms = interval_unit_ms(intervals, signal.unit, rate_of(signal), file_.source);
    for (double& interval : intervals) interval *= unit_ms;
    lead_s_ = std::clamp(std::fmax(intervals[0] / 1000, 0.0), 0.0, 60.0);
  }

  /// A recording with clock times starts with its first sample, or its first interval.
  void start_at_zero() {
    std::vector<double>& times = values_.time_s;
    if (times.empty() || (values_.elapsed && times[0] >= 0)) return;
    const double first_s = times[0];
    if (values_.dated) recording_.start_unix = first_s - lead_s_;
    for (double& time : times) time = time - first_s + lead_s_;
  }

  void add(const SignalColumn& signal, const std::vector<double>& column) {
    const std::vector<double>& times = values_.time_s;
    switch (signal.quantity) {
      case Quantity::samples:
        add_samples(signal, column);
        break;
      case Quantity::intervals:
        recording_.beats = times.empty() ? chain_intervals(column) : place_intervals(times, column);
        break;
      case Quantity::heart_rate:
        add_heart_rates(signal, column);
        break;
      case Quantity::beat_times:
        add_beat_times(signal, column);
        break;
    }
  }

  void add_samples(const SignalColumn& signal, std::vector<double> column) {
    const double scale = unit_scale(signal);
    for (double& value : column) value *= scale;
    Channel channel{.sensor = signal.sensor};
    if (values_.time_s.empty()) {
      channel.rate_hz = row_rate_hz_ = needed_rate(signal);
      channel.samples.resize(column.size());
      std::ranges::transform(column, channel.samples.begin(), to_float);
    } else {
      channel = place_samples(signal.sensor, values_.time_s, column, file_.source);
    }
    const bool has_beats = signal.sensor == Sensor::ecg || signal.sensor == Sensor::bvp;
    if (has_beats && !channel.samples.empty() && channel.rate_hz < 5) {
      refuse(
          "{}: {} at {:g} Hz cannot show heartbeats. Check the rate; times in milliseconds need "
          "a column named time_ms.",
          file_.source, sensor_name(signal.sensor), channel.rate_hz);
    }
    recording_.channels.push_back(std::move(channel));
  }

  void add_heart_rates(const SignalColumn& signal, const std::vector<double>& column) {
    const bool timed = !values_.time_s.empty();
    if (!timed && values_.columns.size() > 1 && rate_of(signal) == 0) return;  // beside intervals
    if (!timed) row_rate_hz_ = needed_rate(signal);
    for (std::size_t i = 0; i < column.size(); ++i)
      add_heart_rate(recording_, row_time(i), column[i]);
  }

  void add_beat_times(const SignalColumn& signal, const std::vector<double>& column) {
    if (values_.columns.size() > 1) return;  // marks beside the signal that they were found in
    if (!always_rises(column) || (signal.unit.empty() && !look_like_beat_times(column))) {
      throw NotARecording(fmt::format("{}: expected beat times that rise, in seconds. {}",
                                      file_.source, signal_advice()));
    }
    std::vector<double> steps(column.size() - 1);
    for (std::size_t i = 0; i < steps.size(); ++i) steps[i] = column[i + 1] - column[i];
    const double unit_ms = interval_unit_ms(steps, signal.unit, rate_of(signal), file_.source);
    const double first_s = column[0] * unit_ms / 1000;
    recording_.start_unix = unix_seconds(first_s);
    const double origin_s = recording_.start_unix || first_s < 0 ? first_s : 0;
    for (std::size_t i = 0; i < steps.size(); ++i) {
      recording_.beats.end_s.push_back(column[i + 1] * unit_ms / 1000 - origin_s);
      recording_.beats.rr_ms.push_back(to_float(steps[i] * unit_ms));
    }
  }

  /// When row i starts; the recording's end for the row after the last.
  double row_time(std::size_t i) const {
    if (i == values_.columns[0].size()) return recording_.duration_s;
    if (!values_.time_s.empty()) return values_.time_s[i];
    if (row_rate_hz_ > 0) return static_cast<double>(i) / row_rate_hz_;
    const std::vector<double>& ends = recording_.beats.end_s;
    return i == 0 || ends.empty() ? 0 : ends[std::min(i, ends.size()) - 1];
  }

  void add_labels() {
    for (std::size_t i = 0; i < values_.labels.size(); ++i) {
      extend_labels(recording_, values_.labels[i], row_time(i), row_time(i + 1));
    }
  }

  const FoundFile& file_;
  const ReadOptions& options_;
  SignalValues values_;
  Recording recording_;
  double lead_s_ = 0;       ///< the first interval, which ends at the first timestamp
  double row_rate_hz_ = 0;  ///< of a table without times
};

}  // namespace

Recording read_signal_table(const FoundFile& file, const ReadOptions& options, Notes& notes) {
  Table table(file.bytes(), file.source, options, notes);
  const SignalLayout layout = find_signal_layout(table, file.name, options, notes);
  SignalValues values = read_values(table, layout, options, notes);
  if (layout.times_alone && !look_like_beat_times(values.columns[0])) {
    throw NotARecording(
        fmt::format("{}: found times, but no signal. {}", file.source, signal_advice()));
  }
  put_in_time_order(values, file.source, notes);
  Recording recording = SignalBuilder(file, options, std::move(values)).build(layout);
  const bool polar = table.column("phonetimestamp phonedatarxtimestamp").has_value();
  recording.format = polar ? "Polar Sensor Logger" : "table";
  return recording;
}

}  // namespace vagus
