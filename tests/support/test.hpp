#pragma once

// Catch2 2.x or 3.x, and the helpers that every test folder uses.

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#if VAGUS_CATCH_MAJOR >= 3
#include <catch2/catch_approx.hpp>
#include <catch2/catch_test_macros.hpp>
#include <catch2/generators/catch_generators.hpp>
#include <catch2/matchers/catch_matchers_string.hpp>
using Catch::Approx;
#else
#define CATCH_CONFIG_FAST_COMPILE
#include <catch2/catch.hpp>
#endif

namespace vagus::test {

/// A matcher: CHECK_THAT(text, has("part")).
inline auto has(const std::string& part) {
#if VAGUS_CATCH_MAJOR >= 3
  return Catch::Matchers::ContainsSubstring(part);
#else
  return Catch::Matchers::Contains(part);
#endif
}

/// The message of the InputError that `action` throws. Fails the test if it throws none.
std::string refusal(const std::function<void()>& action);

/// A new folder that is removed with this object.
class TempFolder {
 public:
  TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder();

  const std::string& path() const { return path_; }
  std::string operator/(std::string_view name) const { return path_ + "/" + std::string(name); }

  /// Writes a file, and the folders above it, and returns its path.
  std::string write(std::string_view name, std::string_view bytes) const;

 private:
  std::string path_;
};

std::string read(const std::string& path);

/// The path of a real recording under VAGUS_DATA. Where that is absent it prints a warning and
/// returns nothing, and the test returns; under CI=true it fails the test.
std::optional<std::string> real_data(std::string_view name);

/// The numbers at a JSON pointer, such as "/butter/sos", in tests/reference/`file`, flattened.
/// The Python script of the same name made the file from an outside library. Null reads as NaN.
std::vector<double> reference(const std::string& file, const std::string& pointer);

struct Finished {
  int exit_code = 0;
  std::string out;
  std::string err;
};

/// The path of one of the built programs, such as "vagus".
std::string program_path(std::string_view name);

/// Runs a built program to its end: run({"vagus", "inspect", path}).
Finished run(const std::vector<std::string>& command, std::string_view input = {});

}  // namespace vagus::test
