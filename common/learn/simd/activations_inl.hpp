// ReLU and dropout.

HWY_BEFORE_NAMESPACE();
namespace vagus::HWY_NAMESPACE {

void rectify_simd(float* x, size_t count) {
  for_lanes(count, [=](auto d, size_t i) HWY_ATTR {
    hn::StoreU(hn::Max(hn::LoadU(d, x + i), hn::Zero(d)), d, x + i);
  });
}

/// out = the dropout of value(d, i).
template <typename Value>
HWY_INLINE void store_dropped(float* out, size_t count, float dropout, std::uint32_t key,
                              Value value) {
  const auto threshold = static_cast<std::uint32_t>(double{dropout} * 0x1p32);
  const float gain = 1 / (1 - dropout);
  alignas(64) static constexpr std::uint32_t lane_numbers[] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                               8, 9, 10, 11, 12, 13, 14, 15};
  static_assert(lanes <= std::size(lane_numbers));
  for_lanes(count, [=](auto d, size_t i) HWY_ATTR {
    const hn::RebindToUnsigned<decltype(d)> du;
    // i is a multiple of the lanes, so this is (i + lane) ^ key. Highway's Iota is slow.
    auto word =
        hn::Xor(hn::Load(du, lane_numbers), hn::Set(du, static_cast<std::uint32_t>(i) ^ key));
    // Two multiply-and-fold rounds make a uniform word of each element's own counter.
    word = hn::Mul(word, hn::Set(du, 0x9e3779b1U));
    word = hn::Mul(hn::Xor(word, hn::ShiftRight<15>(word)), hn::Set(du, 0x85ebca6bU));
    word = hn::Mul(hn::Xor(word, hn::ShiftRight<13>(word)), hn::Set(du, 0xc2b2ae35U));
    const auto dropped = hn::RebindMask(d, hn::Lt(word, hn::Set(du, threshold)));
    hn::StoreU(hn::IfThenZeroElse(dropped, hn::Mul(value(d, i), hn::Set(d, gain))), d, out + i);
  });
}

void drop_out_simd(const float* x, float* out, size_t count, float dropout, std::uint32_t key) {
  store_dropped(out, count, dropout, key,
                [=](auto d, size_t i) HWY_ATTR { return hn::LoadU(d, x + i); });
}

void activate_simd(float* x, size_t count, float dropout, std::uint32_t key) {
  store_dropped(x, count, dropout, key, [=](auto d, size_t i) HWY_ATTR {
    return hn::Max(hn::LoadU(d, x + i), hn::Zero(d));
  });
}

void activate_backward_simd(const float* output, float* delta, size_t count, float dropout) {
  const float gain = 1 / (1 - dropout);
  for_lanes(count, [=](auto d, size_t i) HWY_ATTR {
    const auto active = hn::Gt(hn::LoadU(d, output + i), hn::Zero(d));
    const auto passed = hn::Mul(hn::LoadU(d, delta + i), hn::Set(d, gain));
    hn::StoreU(hn::IfThenElseZero(active, passed), d, delta + i);
  });
}

}  // namespace vagus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
