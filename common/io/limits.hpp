#pragma once

#include <cstddef>

/// The largest input that the readers take. docs/formats.md lists these for users.
namespace vagus::limits {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;

inline constexpr std::size_t file_bytes = 4096 * mebibyte;
inline constexpr std::size_t line_bytes = 4 * mebibyte;
inline constexpr std::size_t columns = 20'000;

/// An archive may unpack to this much, plus `expansion_ratio` times its own size.
inline constexpr std::size_t expansion_bytes = 256 * mebibyte;
inline constexpr std::size_t expansion_ratio = 100;
inline constexpr std::size_t files_per_subject = 100'000;
inline constexpr int archive_depth = 3;
inline constexpr int folder_depth = 16;

inline constexpr int nesting = 32;  ///< of JSON values, and of a pickle's marks
inline constexpr std::size_t pickle_steps = 1'000'000;

inline constexpr double recording_days = 400;
inline constexpr double rate_hz = 100'000;
inline constexpr std::size_t gap_samples = 100'000'000;  ///< missing from one timestamped channel
inline constexpr std::size_t feature_values = 500'000'000;  ///< windows times columns, per subject

}  // namespace vagus::limits
