#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace vagus {

/// The state folder's audit.log: a line for each event, with the UTC time, the event, the subject
/// and a detail between tabs. Several processes may append at once.
class AuditLog {
 public:
  static constexpr std::uint64_t refusals_a_minute = 100;

  explicit AuditLog(const std::string& folder) : path_(folder + "/audit.log") {}

  void record(std::string_view event, std::string_view subject, std::string_view detail) const;

  /// Records a refusal and logs it as a warning. So that a flood cannot fill the disk, those beyond
  /// `refusals_a_minute` are only counted.
  void refusal(std::string_view subject, std::string_view detail, std::int64_t now_unix);

  /// Records how many refusals of an earlier minute were only counted, if any.
  void sum_up(std::int64_t now_unix);

  std::uint64_t refusals() const { return refusals_; }

 private:
  std::string path_;
  std::uint64_t refusals_ = 0;
  std::int64_t minute_ = 0;
  std::uint64_t refusals_in_minute_ = 0;
};

}  // namespace vagus
