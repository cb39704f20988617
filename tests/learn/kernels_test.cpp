#include "common/learn/kernels.hpp"

#include <algorithm>
#include <cmath>

#include "common/core/floats.hpp"
#include "common/core/random.hpp"
#include "tests/learn/each_target.hpp"

namespace vagus::test {
namespace {

Floats normal_floats(std::size_t count, RandomStream& random) {
  Floats values(count);
  for (float& value : values) value = static_cast<float>(random.normal());
  return values;
}

/// The largest error of a b + bias, as a share of what float32 rounding allows.
double product_error(const MatrixView& a, const Floats& b, const Floats& bias) {
  const std::size_t n = bias.size();
  Floats out(a.rows * n);
  multiply(a, {b.data(), a.columns, n}, bias.data(), out.data());
  double worst = 0;
  for (std::size_t i = 0; i < out.size(); ++i) {
    double sum = bias[i % n];
    double magnitude = std::abs(sum);
    for (std::size_t k = 0; k < a.columns; ++k) {
      const double term =
          double{a.data[i / n * a.row_stride + k * a.column_stride]} * b[k * n + i % n];
      sum += term;
      magnitude += std::abs(term);
    }
    const double allowed = static_cast<double>(a.columns + 1) * 0x1p-23 * magnitude;
    worst = std::max(worst, std::abs(out[i] - sum) / allowed);
  }
  return worst;
}

}  // namespace

TEST_CASE("products of any shape match a sum in double precision") {
  on_each_target([] {
    RandomStream random(1, "shapes");
    for (int trial = 0; trial < 60; ++trial) {
      const std::size_t m = 1 + random.below(21);
      const std::size_t k = random.below(12);
      const std::size_t n = 1 + random.below(135);
      CAPTURE(m, k, n);
      const Floats a = normal_floats(m * k, random);
      const Floats b = normal_floats(k * n, random);
      const Floats bias = normal_floats(n, random);
      CHECK(product_error({a.data(), m, k}, b, bias) <= 1);
      CHECK(product_error(MatrixView{a.data(), k, m}.transposed(), b, bias) <= 1);

      Floats turned(b.size());
      transpose({b.data(), k, n}, turned.data());
      std::size_t misplaced = 0;
      for (std::size_t i = 0; i < b.size(); ++i) misplaced += turned[i % n * k + i / n] != b[i];
      CHECK(misplaced == 0);
    }
  });
}

TEST_CASE("Adam on a product that is never stored gives the bits of Adam on the stored one") {
  on_each_target([] {
    RandomStream random(1, "fused");
    for (int trial = 0; trial < 30; ++trial) {
      const std::size_t m = 1 + random.below(21);
      const std::size_t k = 1 + random.below(12);
      const std::size_t n = fused_columns * (1 + random.below(8));
      const Floats a = normal_floats(m * k, random);
      const Floats b = normal_floats(k * n, random);
      const Floats anchor = normal_floats(m * n, random);
      Floats fused = normal_floats(3 * m * n, random);  // weights, then both moments
      for (float& value : fused) value = std::abs(value);
      Floats plain = fused;
      const auto step_on = [&](Floats& state) {
        return AdamStep{0.01F,
                        1e-8F,
                        0.1F,
                        &state[m * n],
                        &state[2 * m * n],
                        trial % 2 == 0 ? nullptr : anchor.data(),
                        0.3F};
      };
      Floats gradient(m * n);
      multiply({a.data(), m, k}, {b.data(), k, n}, nullptr, gradient.data());
      adam_update(step_on(plain), gradient.data(), std::span(plain).first(m * n));
      adam_update_by_product(step_on(fused), {a.data(), m, k}, {b.data(), k, n}, fused.data());
      CHECK(fused == plain);
    }
  });
}

TEST_CASE("2 (0, 1, 2, ...) - 3 (1, 1, 1, ...) is -3, -1, 1, ... at any length") {
  on_each_target([] {
    for (const std::size_t length : {1, 15, 16, 127, 128, 300}) {
      Floats ramp;
      Floats expected;
      while (ramp.size() < length) {
        ramp.push_back(static_cast<float>(ramp.size()));
        expected.push_back(2 * ramp.back() - 3);
      }
      const Floats ones(length, 1);
      Floats sum(length, NAN);
      weighted_sum(Floats{2, -3}, std::vector<const float*>{ramp.data(), ones.data()}, sum);
      CHECK(sum == expected);
    }
  });
}

TEST_CASE("dropout zeroes its share of units, independently, and keeps the mean") {
  on_each_target([] {
    constexpr double count = 100'003;
    Floats first(100'003, 1);
    Floats second = first;
    RandomStream keys(1, "keys");
    activate(first, 0.2F, static_cast<std::uint32_t>(keys.bits()));
    activate(second, 0.2F, static_cast<std::uint32_t>(keys.bits()));
    double dropped = 0;
    double with_neighbour = 0;
    double in_both = 0;
    for (std::size_t i = 1; i < first.size(); ++i) {
      dropped += first[i] == 0;
      with_neighbour += first[i] == 0 && first[i - 1] == 0;
      in_both += first[i] == 0 && second[i] == 0;
    }
    CHECK(dropped / count == Approx(0.2).margin(4 * std::sqrt(0.2 * 0.8 / count)));
    CHECK(with_neighbour / count == Approx(0.04).margin(5 * std::sqrt(0.04 / count)));
    CHECK(in_both / count == Approx(0.04).margin(4 * std::sqrt(0.04 / count)));
    CHECK(std::ranges::max(first) == 1.25F);
  });
}

TEST_CASE("the squared distance from 0 to 1, 2, ..., n is n (n + 1) (2n + 1) / 6") {
  on_each_target([] {
    Floats ramp;
    for (double n = 1; n <= 70; ++n) {
      ramp.push_back(static_cast<float>(n));
      CHECK(squared_distance(ramp, Floats(ramp.size())) == n * (n + 1) * (2 * n + 1) / 6);
    }
  });
}

}  // namespace vagus::test
