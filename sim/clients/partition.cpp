#include "sim/clients/partition.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

namespace vagus {
namespace {

/// The logarithm of a Gamma(shape, 1) draw, by Marsaglia and Tsang's method. Small shapes give
/// draws that would underflow.
double log_gamma_draw(double shape, RandomStream& random) {
  const double boost = shape < 1 ? std::log(1 - random.uniform()) / shape : 0;
  const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  while (true) {
    const double x = random.normal();
    const double v = std::pow(1 + x / std::sqrt(9 * d), 3);
    if (v > 0 && std::log(1 - random.uniform()) < x * x / 2 + d - d * v + d * std::log(v)) {
      return std::log(d * v) + boost;
    }
  }
}

/// For each class, each client's share of it.
std::vector<std::vector<double>> class_shares(std::size_t clients, std::size_t classes,
                                              const ClientOptions& options, std::uint64_t seed) {
  std::vector<std::vector<double>> shares;
  for (std::size_t label = 0; label < classes; ++label) {
    RandomStream random(seed, "shares", {}, options.partition == Partition::label_skew ? label : 0);
    shares.push_back(options.partition == Partition::iid
                         ? std::vector<double>(clients, 1 / static_cast<double>(clients))
                         : dirichlet_shares(clients, options.concentration, random));
  }
  return shares;
}

struct SourceRow {
  const Dataset* rows;
  std::size_t index;
};

using Part = std::vector<std::size_t> RowSplit::*;

void deal(std::span<const SourceRow> rows, std::span<const double> shares, Part part,
          std::vector<FoldClient>& clients) {
  double dealt_share = 0;
  std::size_t next = 0;
  for (std::size_t i = 0; i < clients.size(); ++i) {
    dealt_share += shares[i];
    const auto end = std::min<std::size_t>(
        std::lround(dealt_share * static_cast<double>(rows.size())), rows.size());
    Dataset& own = clients[i].subject.rows;
    for (; next < end; ++next) {
      const auto [source, index] = rows[next];
      (clients[i].split.*part).push_back(own.size());
      own.add_row(source->row(index), source->labels[index], source->start_s[index]);
    }
  }
}

}  // namespace

std::vector<double> dirichlet_shares(std::size_t count, double concentration,
                                     RandomStream& random) {
  std::vector<double> shares(count);
  for (double& share : shares) share = log_gamma_draw(concentration, random);
  const double largest = std::ranges::max(shares);
  for (double& share : shares) share = std::exp(share - largest);
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  return shares;
}

std::vector<FoldClient> repartition(const std::vector<FoldClient>& subjects, std::size_t classes,
                                    const ClientOptions& options, std::uint64_t seed, int fold) {
  std::vector<FoldClient> clients(options.count > 0 ? options.count : subjects.size());
  const std::size_t digits = std::to_string(clients.size()).size();
  for (std::size_t i = 0; i < clients.size(); ++i) {
    clients[i].subject = {fmt::format("client{:0{}}", i + 1, digits),
                          {.width = subjects[0].subject.rows.width}};
  }

  const auto shares = class_shares(clients.size(), classes, options, seed);
  RandomStream random(seed, "deal", {}, fold);
  for (const Part part : {&RowSplit::train, &RowSplit::validation, &RowSplit::test}) {
    std::vector<std::vector<SourceRow>> by_class(classes);
    for (const FoldClient& source : subjects) {
      for (const std::size_t row : source.split.*part) {
        by_class[source.subject.rows.labels[row]].push_back({&source.subject.rows, row});
      }
    }
    for (std::size_t label = 0; label < classes; ++label) {
      random.shuffle(std::span(by_class[label]));
      deal(by_class[label], shares[label], part, clients);
    }
  }
  return clients;
}

}  // namespace vagus
