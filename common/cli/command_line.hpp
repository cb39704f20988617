#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <variant>
#include <vector>

namespace vagus {

/// An option ("--out") or a positional argument ("STUDY"), and the variable that it fills. A bool
/// is a flag. A list may be repeated or given several values.
struct Argument {
  std::string name;
  std::variant<bool*, int*, std::uint64_t*, double*, std::string*, std::vector<std::string>*>
      target;
  std::string help;
  bool required = false;
};

/// A subcommand. `run` keeps the arguments' targets alive, by holding them in a shared_ptr.
struct Command {
  std::string name;
  std::string help;
  std::vector<Argument> arguments;
  std::function<void()> run;
};

struct Program {
  std::string name;
  std::string help;
  std::vector<Command> commands;
};

/// Parses the command line, runs the chosen command and reports any error. Returns the exit code:
/// 0 on success, 2 for a bad call or an InputError, 1 for any other failure.
int run_program(const Program& program, int argc, const char* const* argv);

}  // namespace vagus
