#include "common/core/files.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/core/error.hpp"

namespace vagus {
namespace {

class Descriptor {
 public:
  Descriptor(const std::string& path, int flags, mode_t mode = 0)
      : number_(::open(path.c_str(), flags | O_CLOEXEC, mode)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (is_open()) ::close(number_);
  }

  bool is_open() const { return number_ >= 0; }
  int number() const { return number_; }

 private:
  int number_;
};

std::string last_error() { return std::generic_category().message(errno); }

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(written);
  }
  return true;
}

std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "." : path.substr(0, slash + 1);
}

}  // namespace

std::string read_file(const std::string& path, std::size_t max_bytes) {
  const Descriptor file(path, O_RDONLY);
  struct stat status{};
  if (!file.is_open() || ::fstat(file.number(), &status) != 0) {
    refuse("{}: cannot open the file: {}. Check the path.", path, last_error());
  }
  if (S_ISDIR(status.st_mode)) refuse("{}: this is a folder. Expected a file.", path);

  const auto check_size = [&](std::size_t size) {
    if (size <= max_bytes) return;
    refuse("{}: the file is over the limit of {} bytes for its kind.", path, max_bytes);
  };
  check_size(status.st_size);
  std::string bytes(status.st_size + 1, '\0');
  std::size_t size = 0;
  while (true) {
    if (size == bytes.size()) bytes.resize(std::max<std::size_t>(2 * size, 1 << 16));
    const ssize_t got = ::read(file.number(), bytes.data() + size, bytes.size() - size);
    if (got == 0) break;
    if (got < 0 && errno != EINTR) fail("{}: cannot read the file: {}.", path, last_error());
    if (got > 0) check_size(size += got);
  }
  bytes.resize(size);
  return bytes;
}

void write_file_atomically(const std::string& path, std::string_view bytes, Access access) {
  const std::string partial = path + ".partial";
  ::unlink(partial.c_str());  // a crash may have left one, with another mode
  const Descriptor file(partial, O_WRONLY | O_CREAT | O_EXCL,
                        access == Access::owner_only ? 0600 : 0666);
  if (!file.is_open() || !write_all(file.number(), bytes) || ::fsync(file.number()) != 0 ||
      std::rename(partial.c_str(), path.c_str()) != 0) {
    const std::string cause = last_error();
    ::unlink(partial.c_str());
    fail("{}: cannot write the file: {}. What it held before is unchanged.", path, cause);
  }
  const Descriptor folder(folder_of(path), O_RDONLY | O_DIRECTORY);
  if (folder.is_open()) ::fsync(folder.number());
}

void write_file(const std::string& path, std::string_view bytes) {
  const Descriptor file(path, O_WRONLY | O_CREAT | O_TRUNC, 0666);
  if (!file.is_open() || !write_all(file.number(), bytes)) {
    fail("{}: cannot write the file: {}.", path, last_error());
  }
}

void write_output(std::string_view bytes) {
  if (!write_all(STDOUT_FILENO, bytes)) fail("Cannot write the output: {}.", last_error());
}

}  // namespace vagus
