#include "common/federation/privacy/box_muller.hpp"

#include <numbers>

// The same instruction sets as the kernels of training.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/federation/privacy/box_muller.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// After highway.h.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace vagus::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void box_muller_simd(const std::uint32_t* words, std::size_t pairs, float* normals) {
  const hn::CappedTag<float, box_muller_block> d;
  const hn::RebindToUnsigned<decltype(d)> du;
  const hn::RebindToSigned<decltype(d)> di;
  const auto uniform = [&](std::size_t i) HWY_ATTR {  // on [0, 1], from 31 bits
    const auto bits = hn::BitCast(di, hn::ShiftRight<1>(hn::LoadU(du, words + i)));
    return hn::Mul(hn::ConvertTo(d, bits), hn::Set(d, 0x1p-31F));
  };
  constexpr float pi = std::numbers::pi_v<float>;
  for (std::size_t i = 0; i < pairs; i += hn::Lanes(d)) {
    const auto fine = hn::MulAdd(uniform(pairs + i), hn::Set(d, 0x1p-31F), hn::Set(d, 0x1p-63F));
    const auto log_u = hn::Log(d, hn::Add(uniform(i), fine));
    const auto radius = hn::Sqrt(hn::Abs(hn::Add(log_u, log_u)));
    const auto angle = hn::MulSub(uniform(2 * pairs + i), hn::Set(d, 2 * pi), hn::Set(d, pi));
    hn::StoreU(hn::Mul(radius, hn::Cos(d, angle)), d, normals + i);
    hn::StoreU(hn::Mul(radius, hn::Sin(d, angle)), d, normals + pairs + i);
  }
}

}  // namespace vagus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vagus {

HWY_EXPORT(box_muller_simd);

void box_muller(const std::uint32_t* words, std::size_t pairs, float* normals) {
  HWY_DYNAMIC_DISPATCH(box_muller_simd)(words, pairs, normals);
}

}  // namespace vagus
#endif
