#include "common/federation/privacy/accountant.hpp"

#include <algorithm>
#include <numbers>

#include "common/core/error.hpp"

namespace vagus {
namespace {

/// Checkpoints and ledgers store one number for each of these, so the list must not change.
const std::vector<double>& renyi_orders() {
  static const std::vector<double> orders = [] {
    std::vector<double> list;
    for (int tenths = 11; tenths < 110; ++tenths) list.push_back(tenths / 10.0);
    for (int order = 11; order < 64; ++order) list.push_back(order);
    for (int order = 128; order <= 1024; order *= 2) list.push_back(order);
    return list;
  }();
  return orders;
}

/// log(exp(a) + exp(b)).
double log_sum(double a, double b) {
  return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

/// The expectation of gaussian_cost by the trapezoidal rule. The integrand is analytic, and its
/// mass lies within ten deviations of [0, a], so this step leaves an error near that of rounding.
class MomentIntegral {
 public:
  MomentIntegral(double noise, double sample_rate)
      : noise_(noise), step_(std::min(noise, noise * noise) / 2) {
    const double variance = noise * noise;
    const double log_weight = std::log(step_ / (noise * std::sqrt(2 * std::numbers::pi)));
    for (std::size_t i = 0; i < points_for(renyi_orders().back()); ++i) {
      const double z = static_cast<double>(i) * step_ - reach * noise;
      log_density_.push_back(log_weight - z * z / (2 * variance));
      log_ratio_.push_back(
          log_sum(std::log1p(-sample_rate), std::log(sample_rate) + (2 * z - 1) / (2 * variance)));
    }
  }

  double log_moment(double order) const {
    const std::size_t points = points_for(order);
    const auto term = [&](std::size_t i) { return log_density_[i] + order * log_ratio_[i]; };
    double largest = -HUGE_VAL;
    for (std::size_t i = 0; i < points; ++i) largest = std::max(largest, term(i));
    double sum = 0;
    for (std::size_t i = 0; i < points; ++i) {
      if (term(i) > largest - 50) sum += std::exp(term(i) - largest);
    }
    return std::max(0.0, largest + std::log(sum));
  }

 private:
  static constexpr double reach = 10;

  std::size_t points_for(double order) const {
    return static_cast<std::size_t>((order + 2 * reach * noise_) / step_) + 1;
  }

  double noise_;
  double step_;
  std::vector<double> log_density_;
  std::vector<double> log_ratio_;
};

void check_orders(const Spending& spent) {
  if (spent.empty() || spent.size() == renyi_orders().size()) return;
  fail("The stored privacy budget has {} values, not {}.", spent.size(), renyi_orders().size());
}

}  // namespace

Spending gaussian_cost(double noise, double sample_rate) {
  Spending cost;
  if (sample_rate >= 1) {
    for (const double order : renyi_orders()) cost.push_back(order / (2 * noise * noise));
    return cost;
  }
  const MomentIntegral integral(noise, sample_rate);
  for (const double order : renyi_orders()) {
    cost.push_back(integral.log_moment(order) / (order - 1));
  }
  return cost;
}

Spending plus(Spending total, const Spending& cost, double times) {
  check_orders(total);
  check_orders(cost);
  if (times == 0 || cost.empty()) return total;
  total.resize(cost.size());
  for (std::size_t i = 0; i < cost.size(); ++i) total[i] += times * cost[i];
  return total;
}

bool within(const Spending& spent, const Spending& budget) {
  return spent.empty() || std::ranges::equal(spent, budget, [](double used, double allowed) {
           return used <= allowed * (1 + 1e-9);
         });
}

double epsilon_of(const Spending& spent, double delta) {
  check_orders(spent);
  if (spent.empty()) return 0;
  double least = HUGE_VAL;
  for (std::size_t i = 0; i < spent.size(); ++i) {
    const double order = renyi_orders()[i];
    least =
        std::min(least, spent[i] + std::log1p(-1 / order) - std::log(order * delta) / (order - 1));
  }
  return std::max(least, 0.0);
}

double calibrate_noise(const std::function<Spending(double noise)>& cost, double epsilon,
                       double delta) {
  const auto is_enough = [&](double noise) { return epsilon_of(cost(noise), delta) <= epsilon; };
  double low = least_noise;
  double high = 1e6;
  if (!is_enough(high)) {
    refuse(
        "no noise reaches epsilon {} at delta {}. Raise privacy.epsilon, or lower train.rounds or "
        "privacy.scaling_share.",
        epsilon, delta);
  }
  while (high > low * 1.0001) {
    const double middle = std::sqrt(low * high);
    (is_enough(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace vagus
