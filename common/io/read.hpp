#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/io/read_options.hpp"
#include "common/io/recording.hpp"

namespace vagus {

/// The file by which `vagus synth` marks its folders.
inline constexpr const char* synthetic_marker = "SYNTHETIC.txt";

struct InputFile {
  std::string name;  ///< its path; in a Cohort, relative to the data path
  std::string sha256;
};

/// All that some files hold of one person.
struct Reading {
  std::vector<Recording> recordings;  ///< in time order
  std::vector<InputFile> files;       ///< those on disk that the recordings came from
  bool synthetic = false;
  Notes notes;
};

/// Reads a file, an archive or a folder, in any format of docs/formats.md. Refuses one that holds
/// no recording.
Reading read_recordings(const std::string& path, const ReadOptions& options = {});

/// As above, for several paths. If they hold no recording, the notes say why.
Reading find_recordings(std::span<const std::string> paths, const ReadOptions& options);

/// Throws the refusal of read_recordings, given the notes of a search that found nothing.
[[noreturn]] void refuse_as_no_recording(const std::string& path, const Notes& notes);

/// The paths of what a folder holds, in byte order, without hidden files.
std::vector<std::string> list_folder(const std::string& path);

bool is_folder(const std::string& path);
bool path_exists(const std::string& path);

/// Whether the name is of a file that comes with recordings but holds none: a README, a licence,
/// labels, an E4's tags.
bool is_companion(std::string_view name);

}  // namespace vagus
