// Weighted sums of whole vectors, and distances between them.

HWY_BEFORE_NAMESPACE();
namespace vagus::HWY_NAMESPACE {

void add_scaled_simd(float a, const float* x, float* y, size_t count) {
  for_lanes(count, [=](auto d, size_t i) HWY_ATTR {
    hn::StoreU(hn::MulAdd(hn::Set(d, a), hn::LoadU(d, x + i), hn::LoadU(d, y + i)), d, y + i);
  });
}

/// Outs sums at once, each Vectors wide, from element i on.
template <size_t Outs, size_t Vectors, typename D>
HWY_INLINE void weighted_sums_at(D d, const float* weights, std::span<const float* const> vectors,
                                 float* const* outs, size_t i) {
  hn::Vec<D> sum[Outs * Vectors];
  VAGUS_UNROLLED (j, Outs * Vectors) sum[j] = hn::Zero(d);
  for (size_t k = 0; k < vectors.size(); ++k) {
    VAGUS_UNROLLED (j, Outs * Vectors) {
      sum[j] = hn::MulAdd(hn::Set(d, weights[j / Vectors * vectors.size() + k]),
                          hn::LoadU(d, vectors[k] + i + j % Vectors * lanes), sum[j]);
    }
  }
  VAGUS_UNROLLED (j, Outs * Vectors) {
    hn::StoreU(sum[j], d, outs[j / Vectors] + i + j % Vectors * lanes);
  }
}

/// All the sums of a few elements in turn, so that the vectors come from memory once.
template <size_t Vectors, typename D>
HWY_INLINE void all_weighted_sums_at(D d, const float* weights,
                                     std::span<const float* const> vectors,
                                     std::span<float* const> outs, size_t i) {
  constexpr size_t together = has_32_registers ? 6 : 2;
  size_t out = 0;
  for (; out + together <= outs.size(); out += together) {
    weighted_sums_at<together, Vectors>(d, weights + out * vectors.size(), vectors, &outs[out], i);
  }
  for (; out < outs.size(); ++out) {
    weighted_sums_at<1, Vectors>(d, weights + out * vectors.size(), vectors, &outs[out], i);
  }
}

void weighted_sums_simd(const float* weights, std::span<const float* const> vectors,
                        std::span<float* const> outs, size_t first, size_t end) {
  for (; first + 4 * lanes <= end; first += 4 * lanes) {
    all_weighted_sums_at<4>(hn::ScalableTag<float>(), weights, vectors, outs, first);
  }
  for_lanes(end - first, [=](auto d, size_t i) HWY_ATTR {
    all_weighted_sums_at<1>(d, weights, vectors, outs, first + i);
  });
}

/// From each of Side vectors to each of Side others. Every pair is summed in the same order.
template <size_t Side>
HWY_INLINE std::array<double, Side * Side> squared_distance_tile(std::array<const float*, Side> a,
                                                                 std::array<const float*, Side> b,
                                                                 size_t count) {
  const hn::ScalableTag<float> d;
  hn::Vec<decltype(d)> sum[2 * Side * Side];  // of the even vectors, then of the odd ones
  VAGUS_UNROLLED (j, 2 * Side * Side) sum[j] = hn::Zero(d);
  size_t i = 0;
  for (; i + 2 * lanes <= count; i += 2 * lanes) {
    VAGUS_UNROLLED (j, 2 * Side * Side) {
      const size_t at = i + j / (Side * Side) * lanes;
      const auto step =
          hn::Sub(hn::LoadU(d, a[j / Side % Side] + at), hn::LoadU(d, b[j % Side] + at));
      sum[j] = hn::MulAdd(step, step, sum[j]);
    }
  }
  std::array<double, Side * Side> squares{};
  VAGUS_UNROLLED (j, Side * Side) {
    squares[j] = hn::GetLane(hn::SumOfLanes(d, hn::Add(sum[j], sum[Side * Side + j])));
  }
  for (; i < count; ++i) {
    for (size_t j = 0; j < Side * Side; ++j) {
      const double step = a[j / Side][i] - b[j % Side][i];
      squares[j] += step * step;
    }
  }
  return squares;
}

double squared_distance_simd(const float* a, const float* b, size_t count) {
  return squared_distance_tile<1>({a}, {b}, count)[0];
}

void squared_distances_simd(std::span<const float* const> a, std::span<const float* const> b,
                            size_t count, double* out, size_t out_stride) {
  constexpr size_t side = has_32_registers ? 3 : 2;
  // At an edge, a tile repeats the last vector.
  const auto from = [](std::span<const float* const> vectors, size_t first) {
    std::array<const float*, side> some{};
    for (const float*& one : some) one = vectors[std::min(first++, vectors.size() - 1)];
    return some;
  };
  for (size_t i = 0; i < a.size(); i += side) {
    for (size_t j = 0; j < b.size(); j += side) {
      const auto squares = squared_distance_tile<side>(from(a, i), from(b, j), count);
      for (size_t k = 0; k < squares.size(); ++k) {
        const size_t row = i + k / side;
        const size_t column = j + k % side;
        if (row < a.size() && column < b.size()) out[row * out_stride + column] = squares[k];
      }
    }
  }
}

}  // namespace vagus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
