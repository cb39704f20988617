#include "common/io/file_bytes.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/core/files.hpp"
#include "common/io/limits.hpp"

namespace vagus {

FileBytes::FileBytes(const std::string& path) {
  struct stat status{};
  const bool regular = ::stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode);
  const auto size = static_cast<std::size_t>(status.st_size);
  const int file =
      regular && size <= limits::file_bytes ? ::open(path.c_str(), O_RDONLY | O_CLOEXEC) : -1;
  if (file >= 0) {
    void* mapping = ::mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0);
    ::close(file);
    if (mapping != MAP_FAILED) {
      mapping_ = mapping;
      view_ = {static_cast<const char*>(mapping), size};
      return;
    }
  }
  copy_ = read_file(path, limits::file_bytes);  // reads a pipe, or says what is wrong
  view_ = copy_;
}

FileBytes::~FileBytes() {
  if (mapping_ != nullptr) ::munmap(mapping_, view_.size());
}

}  // namespace vagus
