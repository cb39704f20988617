#pragma once

#include <atomic>
#include <cstddef>
#include <string>

namespace vagus {

/// A progress bar on standard error. It draws nothing unless that is a terminal.
class Progress {
 public:
  enum class Show { on_terminal, never };

  explicit Progress(Show show = Show::on_terminal);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { finish(); }

  void start(std::string label, std::size_t total);
  /// Safe to call from several threads.
  void advance();
  /// Clears the line.
  void finish();

 private:
  void draw(std::size_t percent) const;

  bool visible_;
  std::string label_;
  std::size_t total_ = 0;
  std::atomic<std::size_t> done_ = 0;
};

}  // namespace vagus
