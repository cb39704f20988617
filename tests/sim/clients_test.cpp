#include <algorithm>
#include <cmath>
#include <set>

#include "sim/clients/differences.hpp"
#include "sim/clients/groups_found.hpp"
#include "sim/clients/partition.hpp"
#include "sim/virtual_clock.hpp"
#include "tests/sim/output.hpp"

namespace vagus::test {
namespace {

/// Twenty like subjects. Stress raises all four features, and start_s numbers the rows.
Cohort like_subjects() {
  Cohort cohort{.schema = {{"hrv_a", "hrv_b", "eda_a", "temp_a"}, {"rest", "stress"}}};
  RandomStream random(1, "like");
  for (int subject = 0; subject < 20; ++subject) {
    Dataset rows{.width = 4};
    for (int i = 0; i < 200; ++i) {
      std::vector<float> row(4);
      for (float& value : row) value = static_cast<float>(random.normal(2 * (i % 2)));
      rows.add_row(row, i % 2, 200 * subject + i);
    }
    cohort.subjects.push_back({std::to_string(10 + subject), rows});
  }
  return cohort;
}

std::vector<FoldClient> clients_with(const ClientOptions& options) {
  static const Cohort cohort = like_subjects();
  return fold_clients({.simulation = {.clients = options}}, cohort, {});
}

std::multiset<double> rows_of(const std::vector<FoldClient>& clients,
                              std::vector<std::size_t> RowSplit::* part) {
  std::multiset<double> numbers;
  for (const FoldClient& client : clients) {
    for (const std::size_t row : client.split.*part)
      numbers.insert(client.subject.rows.start_s[row]);
  }
  return numbers;
}

}  // namespace

TEST_CASE("Dirichlet shares have the variance (K - 1) / (K^2 (K a + 1))") {
  const double concentration = GENERATE(0.05, 0.5, 8.0);
  RandomStream random(1, "dirichlet");
  double variance = 0;
  for (int i = 0; i < 20'000; ++i) {
    variance += std::pow(dirichlet_shares(4, concentration, random)[0] - 0.25, 2) / 20'000;
  }
  CHECK(variance == Approx(3 / (16 * (4 * concentration + 1))).epsilon(0.05));
}

TEST_CASE("dealing rows anew loses none, and a test row stays a test row") {
  const Partition partition =
      GENERATE(Partition::iid, Partition::label_skew, Partition::quantity_skew);
  const std::vector<FoldClient> dealt = clients_with({.partition = partition, .count = 33});
  CHECK(dealt.size() == 33);
  for (const auto part : {&RowSplit::train, &RowSplit::validation, &RowSplit::test}) {
    CHECK((rows_of(dealt, part) == rows_of(clients_with({}), part)));
  }
}

TEST_CASE("each kind of heterogeneity moves its own measure") {
  const auto measured = [](const ClientOptions& options) {
    return measure_differences(clients_with(options), 2);
  };
  const ClientDifferences alike = measured({.partition = Partition::iid});
  CHECK(std::max({alike.quantity, alike.labels, alike.features, alike.responses}) < 0.1);
  CHECK(measured({.partition = Partition::label_skew}).labels > 0.2);
  const ClientDifferences sizes =
      measured({.partition = Partition::quantity_skew, .concentration = 2});
  CHECK(sizes.quantity > 0.4);
  CHECK(sizes.labels < 0.05);
  CHECK(measured({.feature_shift = 1}).features > 0.4);
  const ClientDifferences groups = measured({.groups = 2});
  CHECK(groups.cosines[1] == Approx(0).margin(0.2));  // two of four equal features are mirrored
  CHECK(groups.cosines[2] == Approx(1).margin(0.05));
}

TEST_CASE("label noise spares test rows, and every client keeps a sensor") {
  double wrong = 0;
  for (const FoldClient& client : clients_with({.label_noise = 0.2, .missing_sensors = 1})) {
    const Dataset& rows = client.subject.rows;
    const auto is_wrong = [&](std::size_t i) { return rows.labels[i] != static_cast<int>(i % 2); };
    CHECK(std::ranges::none_of(client.split.test, is_wrong));
    wrong += static_cast<double>(std::ranges::count_if(client.split.train, is_wrong)) / (20 * 140);
    const auto has_value = [&](int column) { return std::isfinite(rows.row(0)[column]) ? 1 : 0; };
    CHECK(has_value(0) == has_value(1));
    CHECK(has_value(0) + has_value(2) + has_value(3) == 1);
  }
  CHECK(wrong == Approx(0.2).margin(0.08));  // three standard errors of the mean of 20 rates
}

TEST_CASE("the share within hidden groups leaves out what a client gives itself") {
  std::vector<FoldClient> clients(4);
  MixtureResult mixture{{"a", "b", "c", "d"}};
  for (std::size_t i = 0; i < 4; ++i) clients[i].subject.name = mixture.subjects[i];
  for (std::size_t i = 0; i < 16; ++i) {  // a and c are one group, and b and d the other
    mixture.weights.push_back(i / 4 == i % 4 ? 0.5 : (i / 4 + i) % 2 == 0 ? 0.3 : 0.1);
  }
  StudyResults results{.methods = {{.method = "mixed", .mixture = mixture}, {.method = "plain"}}};
  report_groups_found(clients, {.groups = 2}, results);
  CHECK(results.methods[0].figures.at(0).second == Approx(0.6));
  CHECK(results.methods[1].figures.empty());
}

TEST_CASE("a device misses a deadline, or does the epochs that fit") {
  SystemOptions system{.rows_per_s = 100, .kilobits_per_s = 8};
  const Workload work{.rows_per_epoch = 200, .epochs = 5, .bytes = 3000};  // 3 s + 5 * 2 s
  CHECK(attempt_round(system, 1, "a", 1, work).seconds == Approx(13));
  system.deadline_s = 10;
  const Attempt missed = attempt_round(system, 1, "a", 1, work);
  CHECK(missed.epochs == 0);
  system.partial_work = true;
  const Attempt partial = attempt_round(system, 1, "a", 1, work);
  CHECK(partial.epochs == 3);
  CHECK(round_seconds(system, std::vector{partial}) == Approx(9));
  CHECK(round_seconds(system, std::vector{partial, missed}) == 10);

  system.dropout = 0.3;
  int dropped = 0;
  for (int round = 1; round <= 2000; ++round)
    dropped += attempt_round(system, 1, "a", round, work).epochs == 0;
  CHECK(dropped == Approx(600).margin(82));  // 4 sd
}

TEST_CASE("time and bytes to a target are those of the rounds until it is reached") {
  const TempFolder folder;
  folder.write("rows.csv", small_table());
  REQUIRE(run_study_text(folder, R"(
data.path = "rows.csv"
train.rounds = 20
federation.strategies = ["fedavg"]
system = { rows_per_s = 140, kilobits_per_s = 85.12, target_accuracy = 0.8 }
)",
                         "out")
              .exit_code == 0);
  // A round takes 1 s to train 5 * 28 rows, and 1 s to move 2 * 1,330 floats.
  std::map<std::string, double> first_round;
  for (auto& row : csv_rows(read(folder / "out/history.csv"))) {
    if (std::stod(row["validation_accuracy"]) >= 0.8)
      first_round.emplace(row["fold"], std::stod(row["round"]));
  }
  double rounds = 0;
  for (const auto& [fold, round] : first_round) rounds += round / 5;
  const auto result = csv_rows(read(folder / "out/results.csv")).at(0);
  CHECK(std::stod(result.at("virtual_time_s")) == Approx(40));
  CHECK(std::stod(result.at("time_to_target_s")) == Approx(2 * rounds));
  CHECK(std::stod(result.at("bytes_to_target")) == Approx(4 * 10640 * rounds));
}

}  // namespace vagus::test
