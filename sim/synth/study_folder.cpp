#include "sim/synth/study_folder.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <vector>

#include "common/core/error.hpp"

namespace vagus::synth {
namespace {

namespace fs = std::filesystem;

bool is_plain_file(const fs::path& path) { return fs::is_regular_file(fs::symlink_status(path)); }

/// An interrupted run may leave a folder empty, but never with files and no marker.
bool is_marked_or_empty(const fs::path& folder) {
  return is_plain_file(folder / marker_name) || fs::is_empty(folder);
}

bool is_subject_folder(const fs::path& path) {
  const std::string name = path.filename();
  return name.size() > 2 && name[0] == 'S' &&
         name.find_first_not_of("0123456789", 1) == std::string::npos &&
         fs::is_directory(fs::symlink_status(path)) && is_marked_or_empty(path);
}

[[noreturn]] void refuse_foreign(const fs::path& path) {
  refuse(
      "{}: this is no part of a synthetic study, so nothing was replaced. Move it, or choose "
      "another folder.",
      path.string());
}

/// Appends the folder's files, then its marker, then the folder: the order of removal.
void list_subject(const fs::path& folder, std::vector<fs::path>& made) {
  constexpr std::array<std::string_view, 4> names{"ACC.csv", "BVP.csv", "EDA.csv", "TEMP.csv"};
  for (const fs::path& path : fs::directory_iterator(folder)) {
    const std::string name = path.filename();
    if (name == marker_name) continue;
    if (std::ranges::count(names, name) == 0 || !is_plain_file(path)) refuse_foreign(path);
    made.push_back(path);
  }
  made.insert(made.end(), {folder / marker_name, folder});
}

void remove_earlier_study(const fs::path& folder) {
  if (!is_marked_or_empty(folder)) {
    refuse("{}: the folder is not empty, and is not a synthetic study. Choose a new folder.",
           folder.string());
  }
  std::vector<fs::path> made;
  for (const fs::path& path : fs::directory_iterator(folder)) {
    if (path.filename() == "labels.csv" && is_plain_file(path)) {
      made.insert(made.begin(), path);
    } else if (is_subject_folder(path)) {
      list_subject(path, made);
    } else if (path.filename() != marker_name) {
      refuse_foreign(path);
    }
  }
  for (const fs::path& path : made) fs::remove(path);
}

}  // namespace

void make_folder(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) refuse("{}: cannot make the folder: {}. Choose another.", path, error.message());
}

void clear_study_folder(const std::string& path) {
  make_folder(path);
  try {
    remove_earlier_study(path);
  } catch (const fs::filesystem_error& error) {
    refuse("{}: cannot use the folder: {}. Choose another.", path, error.code().message());
  }
}

}  // namespace vagus::synth
