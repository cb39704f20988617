#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "client/inference/live_recording.hpp"

// The text format of a live stream; docs/fusion.md specifies it.
//
//   vagus-stream,1
//   signal,bvp,64
//   bvp,0,-0.02,-0.05,-0.11
//   rr,0.93,812

namespace vagus {

inline constexpr std::string_view stream_magic = "vagus-stream";

/// Takes a stream in pieces of any size, and visits each window as soon as it is whole. Signals
/// that the recipe does not use are checked and passed over.
class StreamReader {
 public:
  static constexpr std::size_t max_line_bytes = 1 << 20;

  /// Refusals start with `source` and the line's number.
  StreamReader(std::string source, const FeatureRecipe& recipe, WindowVisitor visit);

  void read(std::string_view bytes);

  /// At the stream's end. A last line with no line end may have been cut off, and is left out if
  /// it cannot be read.
  void finish();

 private:
  void read_line(std::string_view line);
  void read_version();
  void read_announcement();
  void read_samples(Sensor sensor);
  void read_interval(bool beat_to_beat);
  void split_cells(std::string_view line);
  void expect_cells(std::size_t count, std::string_view example) const;
  double time_s() const;
  bool uses(Sensor sensor) const;
  bool uses_intervals(bool beat_to_beat) const;

  std::string source_;
  std::vector<Sensor> used_;
  bool prefers_heart_rate_;
  bool has_heart_rate_ = false;
  bool has_pulse_ = false;
  LiveRecording live_;
  std::string partial_line_;
  std::size_t line_number_ = 0;
  bool started_ = false;
  std::vector<std::string_view> cells_;
  std::vector<float> samples_;
};

/// Writes a recording as a stream, a second at a time. Reading it gives back every value exactly.
void write_stream(const Recording& recording, const std::function<void(std::string_view)>& write);

}  // namespace vagus
