#include "tests/network/site.hpp"

namespace vagus::test {

TEST_CASE("secure aggregation over TLS ends with the simulator's weights") {
  Site site({"federation.strategies=[fedavg]", "privacy.secure_aggregation=true"});
  site.enrol();
  site.train_all();
  site.finish();
  site.check_against_simulator();
  CHECK_THAT(read(site.folder / "server/history.csv"), has("fedavg,1,8,3,"));
}

TEST_CASE("a private study states its epsilon, and a client with a higher floor refuses it") {
  Site site({"privacy.epsilon=8"});
  site.enrol();
  const auto refusal_of = [&](Words floor) {
    floor.insert(floor.begin(),
                 {"vagus-client", "train", "--state", site.folder / "S01", "--data", site.data});
    const Finished client = run(floor);
    CHECK(client.exit_code == 2);
    return client.err;
  };
  CHECK_THAT(refusal_of({"--require-secure-aggregation"}), has("no secure aggregation"));
  site.train("S02");
  site.train("S03");
  CHECK_THAT(refusal_of({"--max-epsilon", "4"}), has("costs epsilon 8"));
  site.train("S01");
  site.finish();
  CHECK_THAT(site["S01"].log(), has("epsilon 8 of 8 is spent"));
  CHECK_THAT(read(site.folder / "server/results.csv"), has("epsilon,delta") && has(",1e-05"));
  CHECK_THAT(read(site.folder / "server/report.html"), has("Record-level differential privacy"));
}

}  // namespace vagus::test
