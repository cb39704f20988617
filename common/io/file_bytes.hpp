#pragma once

#include <string>
#include <string_view>

namespace vagus {

/// A file's content. A regular file is mapped, so only the parts that are looked at get loaded.
class FileBytes {
 public:
  /// Refuses a file that is missing, unreadable or over limits::file_bytes.
  explicit FileBytes(const std::string& path);
  FileBytes(const FileBytes&) = delete;
  FileBytes& operator=(const FileBytes&) = delete;
  ~FileBytes();

  std::string_view view() const { return view_; }

 private:
  void* mapping_ = nullptr;
  std::string copy_;
  std::string_view view_;
};

}  // namespace vagus
