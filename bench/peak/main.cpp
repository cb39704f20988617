// One core's peak rate of float32 multiply-adds. Prints a line for each instruction set, best
// first: its name, and floating-point operations per second.

#include <algorithm>
#include <chrono>
#include <cstdio>

#include "common/learn/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bench/peak/main.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vagus::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Runs enough independent chains to hide the latency of every FMA unit, but no more than fit in
/// registers. Returns the count of operations.
double multiply_adds(int steps, volatile float* sink) {
  constexpr int chains = HWY_ARCH_X86 ? 12 : 24;
  const hn::ScalableTag<float> tag;
  const auto half = hn::Set(tag, 0.5F);
  hn::Vec<decltype(tag)> sums[chains];
  for (auto& sum : sums) sum = hn::Set(tag, *sink);
  // Unrolled, because on Skylake a short loop's speed depends on where its jump lies.
#pragma GCC unroll 8
  for (int step = 0; step < steps; ++step) {
#pragma GCC unroll 24
    for (auto& sum : sums) sum = hn::MulAdd(half, half, sum);
  }
  for (const auto& sum : sums) *sink = hn::GetLane(hn::SumOfLanes(tag, sum));
  return 2.0 * steps * chains * static_cast<double>(hn::Lanes(tag));
}

}  // namespace vagus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vagus {

HWY_EXPORT(multiply_adds);

/// The best of many trials of a few milliseconds, so that other work does not lower it.
double peak_flops() {
  double best = 0;
  for (int trial = 0; trial < 100; ++trial) {
    volatile float sink = 0;
    const auto start = std::chrono::steady_clock::now();
    const double operations = HWY_DYNAMIC_DISPATCH(multiply_adds)(1'000'000, &sink);
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    best = std::max(best, operations / took.count());
  }
  return best;
}

}  // namespace vagus

int main() {
  const auto targets = hwy::SupportedAndGeneratedTargets();
  for (const auto target : targets) {
    if (target != targets.front() && target != HWY_AVX2) continue;
    hwy::SetSupportedTargetsForTest(target);
    std::printf("%s %.4e\n", hwy::TargetName(target), vagus::peak_flops());
  }
}
#endif
