// Vagus's side of the reference job. bench/reference.py makes the rows and runs this.

#include <algorithm>
#include <cstring>
#include <ctime>
#include <numeric>

#include "common/cli/command_line.hpp"
#include "common/core/error.hpp"
#include "common/core/files.hpp"
#include "common/learn/kernels.hpp"
#include "sim/federate.hpp"

namespace vagus {
namespace {

constexpr std::size_t clients = 25;
constexpr std::size_t features = 100;
constexpr std::size_t train_rows = 28;
constexpr std::size_t test_rows = 200;
constexpr int repeats = 5;

/// The file is float32: for each client, training rows and then test rows, each ending in its
/// label.
std::vector<ClientRows> read_clients(const std::string& path) {
  Floats values(clients * (train_rows + test_rows) * (features + 1));
  const std::size_t size = values.size() * sizeof(float);
  const std::string bytes = read_file(path, size);
  if (bytes.size() != size) refuse("{}: expected {} bytes.", path, size);
  std::memcpy(values.data(), bytes.data(), size);

  std::vector<ClientRows> all(clients, {{features}, {features}, {features}});
  const float* row = values.data();
  for (ClientRows& rows : all) {
    for (std::size_t i = 0; i < train_rows + test_rows; ++i, row += features + 1) {
      Dataset& part = i < train_rows ? rows.train : rows.test;
      part.add_row({row, features}, static_cast<int>(row[features]), NAN);
    }
  }
  return all;
}

Plan reference_plan(int rounds) {
  std::vector<std::size_t> columns(features);
  std::iota(columns.begin(), columns.end(), 0);
  return {.schema = {std::vector<std::string>(features), {"other", "stress"}},
          .architecture = {.towers = {{"all", columns}}, .hidden = {64, 16}, .dropout = 0.2},
          .train = {.epochs = 5, .batch = 16, .optimizer = {OptimizerKind::adam, 1e-3, 1e-4}},
          .rounds = rounds,
          .strategy = "mixfml"};
}

struct Outcome {
  double cpu_s = 0;
  double accuracy = 0;
};

/// Times all but the scoring of test rows.
Outcome run_job(const std::vector<ClientRows>& rows, int rounds) {
  ThreadPool one_thread(1);
  const std::clock_t start = std::clock();
  const auto plan = std::make_shared<const Plan>(reference_plan(rounds));
  Coordinator coordinator(*plan);
  std::vector<Participant> participants;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    participants.emplace_back(plan, fmt::format("{:02}", i), rows[i]);
  }
  federate(coordinator, participants, one_thread, {.stop_at = Stage::finish});
  const double cpu_s = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;

  federate(coordinator, participants, one_thread);
  Confusion test;
  for (const auto& [subject, final_score] : coordinator.state().scores) test += final_score.test;
  return {cpu_s, score(test).accuracy};
}

/// Prints a line for each SIMD target: its name, the median CPU seconds and the accuracy.
void measure(const std::string& path, int rounds) {
  const std::vector<ClientRows> rows = read_clients(path);
  const std::vector<std::string> targets = simd_targets();
  for (const std::string& target : targets) {
    if (target != targets.front() && target != "AVX2") continue;
    use_simd_target(target);
    std::vector<Outcome> outcomes(repeats);
    for (Outcome& outcome : outcomes) outcome = run_job(rows, rounds);
    std::ranges::sort(outcomes, {}, &Outcome::cpu_s);
    const Outcome& median = outcomes[repeats / 2];
    write_output(fmt::format("{} {} {}\n", target, median.cpu_s, median.accuracy));
  }
}

}  // namespace
}  // namespace vagus

int main(int argc, char** argv) {
  std::string path;
  int rounds = 100;
  const vagus::Command run{"run",
                           "Time the job",
                           {{"ROWS", &path, "From bench/reference.py", true},
                            {"--rounds", &rounds, "Fewer for a quick trial"}},
                           [&] { vagus::measure(path, rounds); }};
  return vagus::run_program({"bench_reference", "The reference job", {run}}, argc, argv);
}
