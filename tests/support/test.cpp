#include "tests/support/test.hpp"

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <map>

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/core/error.hpp"
#include "common/core/files.hpp"

namespace vagus::test {
namespace {

namespace fs = std::filesystem;

std::string environment(const char* name, const char* fallback) {
  const char* value = std::getenv(name);
  return value == nullptr ? fallback : value;
}

void flatten(const nlohmann::json& value, std::vector<double>& numbers) {
  if (value.is_array()) {
    for (const auto& item : value) flatten(item, numbers);
  } else {
    numbers.push_back(value.is_null() ? NAN : value.get<double>());
  }
}

}  // namespace

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  FAIL("expected an InputError");
  return {};
}

TempFolder::TempFolder() : path_(fs::temp_directory_path() / "vagus-test-XXXXXX") {
  if (::mkdtemp(path_.data()) == nullptr) fail("cannot make {}", path_);
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string TempFolder::write(std::string_view name, std::string_view bytes) const {
  std::string file = *this / name;
  fs::create_directories(fs::path(file).parent_path());
  write_file(file, bytes);
  return file;
}

std::string read(const std::string& path) { return read_file(path, std::size_t{1} << 30); }

std::optional<std::string> real_data(std::string_view name) {
  fs::path path = fs::path(environment("VAGUS_DATA", "../shared/data")) / name;
  if (fs::exists(path)) return path;
  if (environment("CI", "") == "true") FAIL(path << " is missing");
  WARN("skipped: " << path << " is missing. Set VAGUS_DATA to the folder of real recordings.");
  return std::nullopt;
}

std::vector<double> reference(const std::string& file, const std::string& pointer) {
  static std::map<std::string, nlohmann::json> parsed;
  if (!parsed.contains(file)) parsed[file] = nlohmann::json::parse(read("tests/reference/" + file));
  std::vector<double> numbers;
  flatten(parsed[file].at(nlohmann::json::json_pointer(pointer)), numbers);
  return numbers;
}

std::string program_path(std::string_view name) {
  return fs::read_symlink("/proc/self/exe").parent_path() / name;
}

Finished run(const std::vector<std::string>& command, std::string_view input) {
  const TempFolder streams;
  std::vector<std::string> words = command;
  words[0] = program_path(words[0]);
  std::vector<char*> argv(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 0, streams.write("in", input).c_str(), O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 1, streams.write("out", "").c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 2, streams.write("err", "").c_str(), O_WRONLY, 0);
  pid_t child = 0;
  const int error = ::posix_spawn(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  int status = 0;
  if (error != 0 || ::waitpid(child, &status, 0) != child) fail("cannot run {}", words[0]);
  return {.exit_code = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          .out = read(streams / "out"),
          .err = read(streams / "err")};
}

}  // namespace vagus::test
