#include "common/core/log.hpp"

#include <memory>

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "common/core/text.hpp"

namespace vagus {
namespace {

spdlog::logger& standard_error() {
  static spdlog::logger logger = [] {
    spdlog::logger plain("vagus", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    plain.set_pattern("%v");
    return plain;
  }();
  return logger;
}

}  // namespace

void log_line(LogLevel level, std::string_view text) {
  std::string line;
  if (level == LogLevel::warning) line = "warning: ";
  if (level == LogLevel::error) line = "error: ";
  line += printable(text);
  standard_error().log(spdlog::level::info, spdlog::string_view_t(line));
}

void log_timestamps() { standard_error().set_pattern("%Y-%m-%dT%H:%M:%S.%e%z %v"); }

}  // namespace vagus
