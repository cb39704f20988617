#include "server/runtime/audit_log.hpp"

#include <cerrno>
#include <system_error>

#include <fcntl.h>
#include <unistd.h>

#include "common/core/error.hpp"
#include "common/core/log.hpp"
#include "common/core/text.hpp"
#include "common/wire/certificate.hpp"

namespace vagus {
namespace {

/// A full disk may have cut the last line short.
bool ends_mid_line(int file) {
  char last = '\n';
  return ::pread(file, &last, 1, ::lseek(file, 0, SEEK_END) - 1) == 1 && last != '\n';
}

}  // namespace

void AuditLog::record(std::string_view event, std::string_view subject,
                      std::string_view detail) const {
  const int file = ::open(path_.c_str(), O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
  const std::string line =
      fmt::format("{}{}\t{}\t{}\t{}\n", file >= 0 && ends_mid_line(file) ? "\n" : "",
                  iso_time(unix_now()), event, printable(subject), printable(detail));
  const ssize_t written = file < 0 ? -1 : ::write(file, line.data(), line.size());
  const int cause = written < 0 ? errno : ENOSPC;
  if (file >= 0) ::close(file);
  if (written != std::ssize(line)) {
    fail("{}: cannot write the file: {}.", path_, std::generic_category().message(cause));
  }
}

void AuditLog::refusal(std::string_view subject, std::string_view detail, std::int64_t now_unix) {
  sum_up(now_unix);
  ++refusals_;
  if (++refusals_in_minute_ > refusals_a_minute) return;
  log_warning("Refused {}: {}.", subject.empty() ? "a stranger" : subject, detail);
  record("refused", subject, detail);
}

void AuditLog::sum_up(std::int64_t now_unix) {
  if (now_unix / 60 == minute_) return;
  if (refusals_in_minute_ > refusals_a_minute) {
    record("refused", "",
           fmt::format("{} more in the same minute", refusals_in_minute_ - refusals_a_minute));
  }
  minute_ = now_unix / 60;
  refusals_in_minute_ = 0;
}

}  // namespace vagus
