// The bodies of kernels.hpp. kernels.cpp includes this once for each instruction set, so it has no
// include guard.

HWY_BEFORE_NAMESPACE();
namespace vagus::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using std::size_t;

constexpr size_t lanes = hn::MaxLanes(hn::ScalableTag<float>());

/// Calls body(d, i) over 0 .. count - 1: on whole vectors, then on single lanes.
template <typename Body>
HWY_INLINE void for_lanes(size_t count, Body body) {
  size_t i = 0;
  for (; i + lanes <= count; i += lanes) body(hn::ScalableTag<float>(), i);
  for (; i < count; ++i) body(hn::CappedTag<float, 1>(), i);
}

struct Product {
  MatrixView a;
  MatrixView b;
  MatrixView start;  ///< what the product is added to; null for zeros
  size_t out_stride;
};

/// A tile of the product, Rows by Vectors * Width, summed in registers and handed to
/// sink(d, vector, offset in out). Every element is summed in the same order whatever its tile.
template <size_t Rows, size_t Vectors, size_t Width, typename Sink>
HWY_INLINE void multiply_tile(const Product& p, size_t row, size_t column, const Sink& sink) {
  const hn::CappedTag<float, Width> d;
  // GCC for ARM cannot construct a std::array of vectors.
  hn::Vec<decltype(d)> sum[Rows * Vectors];
#pragma GCC unroll 16
  for (size_t i = 0; i < Rows * Vectors; ++i) {
    const size_t at = (row + i / Vectors) * p.start.row_stride + column + i % Vectors * Width;
    sum[i] = p.start.data == nullptr ? hn::Zero(d) : hn::LoadU(d, p.start.data + at);
  }
  const float* a = p.a.data + row * p.a.row_stride;
  const float* b = p.b.data + column;
  for (size_t k = 0; k < p.a.columns; ++k) {
#pragma GCC unroll 16
    for (size_t i = 0; i < Rows * Vectors; ++i) {
      sum[i] = hn::MulAdd(hn::Set(d, a[i / Vectors * p.a.row_stride + k * p.a.column_stride]),
                          hn::LoadU(d, b + k * p.b.row_stride + i % Vectors * Width), sum[i]);
    }
  }
#pragma GCC unroll 16
  for (size_t i = 0; i < Rows * Vectors; ++i) {
    sink(d, sum[i], (row + i / Vectors) * p.out_stride + column + i % Vectors * Width);
  }
}

/// Covers the columns from `column` on with the widest tiles that fit, then with narrower ones.
template <size_t Vectors, size_t Width, size_t LeastWidth, typename Sink>
HWY_NOINLINE void multiply_columns(const Product p, size_t column, const Sink sink) {
  for (; column + Vectors * Width <= p.b.columns; column += Vectors * Width) {
    size_t row = 0;
    if constexpr (Vectors == 1) {
      for (; row + 8 <= p.a.rows; row += 8) multiply_tile<8, 1, Width>(p, row, column, sink);
    }
    for (; row + 4 <= p.a.rows; row += 4) multiply_tile<4, Vectors, Width>(p, row, column, sink);
    for (; row < p.a.rows; ++row) multiply_tile<1, Vectors, Width>(p, row, column, sink);
  }
  if (column == p.b.columns) return;
  if constexpr (Vectors > 1) {
    multiply_columns<Vectors / 2, Width, LeastWidth>(p, column, sink);
  } else if constexpr (Width > LeastWidth) {
    multiply_columns<1, Width / 2, LeastWidth>(p, column, sink);
  }
}

constexpr size_t tile_vectors = lanes == 16 || HWY_ARCH_ARM_A64 ? 4 : 2;  // 32 registers, or 16

struct Store {
  float* out;

  template <typename D>
  HWY_INLINE void operator()(D d, hn::Vec<D> sum, size_t i) const {
    hn::StoreU(sum, d, out + i);
  }
};

void multiply_simd(const MatrixView& a, const MatrixView& b, const MatrixView& start, float* out,
                   size_t out_stride) {
  multiply_columns<tile_vectors, lanes, 1>({a, b, start, out_stride}, 0, Store{out});
}

/// In blocks of 4 by 4, which is several times faster than gathering.
void transpose_simd(const MatrixView& matrix, float* out) {
  const size_t rows = matrix.rows;
  const size_t columns = matrix.columns;
  const float* in = matrix.data;
  size_t done = 0;  // columns
#if HWY_TARGET != HWY_SCALAR
  const hn::Full128<float> d;
  for (; rows % 4 == 0 && done + 4 <= columns; done += 4) {
    for (size_t i = 0; i < rows; i += 4) {
      const float* block = in + i * columns + done;
      const auto r0 = hn::LoadU(d, block);
      const auto r1 = hn::LoadU(d, block + columns);
      const auto r2 = hn::LoadU(d, block + 2 * columns);
      const auto r3 = hn::LoadU(d, block + 3 * columns);
      const auto even_left = hn::InterleaveLower(d, r0, r2);
      const auto even_right = hn::InterleaveUpper(d, r0, r2);
      const auto odd_left = hn::InterleaveLower(d, r1, r3);
      const auto odd_right = hn::InterleaveUpper(d, r1, r3);
      float* turned = out + done * rows + i;
      hn::StoreU(hn::InterleaveLower(d, even_left, odd_left), d, turned);
      hn::StoreU(hn::InterleaveUpper(d, even_left, odd_left), d, turned + rows);
      hn::StoreU(hn::InterleaveLower(d, even_right, odd_right), d, turned + 2 * rows);
      hn::StoreU(hn::InterleaveUpper(d, even_right, odd_right), d, turned + 3 * rows);
    }
  }
#endif
  for (size_t j = done; j < columns; ++j) {
    for (size_t i = 0; i < rows; ++i) out[j * rows + i] = in[i * columns + j];
  }
}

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
  for_lanes(count, [=](auto d, size_t i) HWY_ATTR {
    const hn::RebindToUnsigned<decltype(d)> du;
    // Two multiply-and-fold rounds make a uniform word of each element's own counter.
    auto word = hn::Mul(hn::Xor(hn::Iota(du, static_cast<std::uint32_t>(i)), hn::Set(du, key)),
                        hn::Set(du, 0x9e3779b1U));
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

void add_scaled_simd(float a, const float* x, float* y, size_t count) {
  for_lanes(count, [=](auto d, size_t i) HWY_ATTR {
    hn::StoreU(hn::MulAdd(hn::Set(d, a), hn::LoadU(d, x + i), hn::LoadU(d, y + i)), d, y + i);
  });
}

template <size_t Vectors, typename D>
HWY_INLINE void weighted_sum_at(D d, std::span<const float> weights, const float* const* vectors,
                                float* out, size_t i) {
  hn::Vec<D> sum[Vectors];
#pragma GCC unroll 8
  for (auto& part : sum) part = hn::Zero(d);
  for (size_t k = 0; k < weights.size(); ++k) {
#pragma GCC unroll 8
    for (size_t j = 0; j < Vectors; ++j) {
      sum[j] = hn::MulAdd(hn::Set(d, weights[k]), hn::LoadU(d, vectors[k] + i + j * lanes), sum[j]);
    }
  }
#pragma GCC unroll 8
  for (size_t j = 0; j < Vectors; ++j) hn::StoreU(sum[j], d, out + i + j * lanes);
}

void weighted_sum_simd(std::span<const float> weights, const float* const* vectors, float* out,
                       size_t count) {
  size_t first = 0;
  for (; first + 8 * lanes <= count; first += 8 * lanes) {
    weighted_sum_at<8>(hn::ScalableTag<float>(), weights, vectors, out, first);
  }
  for_lanes(count - first, [=](auto d, size_t i) HWY_ATTR {
    weighted_sum_at<1>(d, weights, vectors, out, first + i);
  });
}

double squared_distance_simd(const float* a, const float* b, size_t count) {
  const hn::ScalableTag<float> d;
  auto even = hn::Zero(d);
  auto odd = hn::Zero(d);
  size_t i = 0;
  for (; i + 2 * lanes <= count; i += 2 * lanes) {
    const auto first = hn::Sub(hn::LoadU(d, a + i), hn::LoadU(d, b + i));
    const auto second = hn::Sub(hn::LoadU(d, a + i + lanes), hn::LoadU(d, b + i + lanes));
    even = hn::MulAdd(first, first, even);
    odd = hn::MulAdd(second, second, odd);
  }
  double sum = hn::GetLane(hn::SumOfLanes(d, hn::Add(even, odd)));
  for (; i < count; ++i) sum += double{a[i] - b[i]} * (a[i] - b[i]);
  return sum;
}

/// sqrt(v) + addend. x86 has one slow unit for roots and divisions, so there the root comes from
/// the reciprocal estimate and a Newton step, good to 2 parts in 10^7.
template <typename D>
HWY_INLINE hn::Vec<D> root_plus([[maybe_unused]] D d, hn::Vec<D> v, hn::Vec<D> addend) {
#if HWY_TARGET <= HWY_AVX2 && HWY_ARCH_X86
  const auto estimate = hn::ApproximateReciprocalSqrt(hn::Max(v, hn::Set(d, 1e-36F)));
  const auto root = hn::Mul(v, estimate);
  const auto factor = hn::NegMulAdd(hn::Mul(root, hn::Set(d, 0.5F)), estimate, hn::Set(d, 1.5F));
  return hn::MulAdd(root, factor, addend);
#else
  return hn::Add(hn::Sqrt(v), addend);
#endif
}

struct Adam {
  AdamStep step;
  float* weights;

  template <typename D>
  HWY_INLINE void operator()(D d, hn::Vec<D> g, size_t i) const {
    const auto w = hn::LoadU(d, weights + i);
    if (step.anchor != nullptr) {
      g = hn::MulAdd(hn::Set(d, step.pull), hn::Sub(w, hn::LoadU(d, step.anchor + i)), g);
    }
    g = hn::MulAdd(hn::Set(d, step.decay), w, g);
    auto m = hn::LoadU(d, step.first_moment + i);
    auto v = hn::LoadU(d, step.second_moment + i);
    m = hn::MulAdd(hn::Set(d, 0.1F), hn::Sub(g, m), m);
    v = hn::MulAdd(hn::Set(d, 0.001F), hn::MulSub(g, g, v), v);
    const auto move = hn::Div(m, root_plus(d, v, hn::Set(d, step.epsilon)));
    hn::StoreU(m, d, step.first_moment + i);
    hn::StoreU(v, d, step.second_moment + i);
    hn::StoreU(hn::NegMulAdd(hn::Set(d, step.rate), move, w), d, weights + i);
  }
};

void adam_update_simd(const AdamStep& step, const float* gradient, float* weights, size_t count) {
  for_lanes(count, [adam = Adam{step, weights}, gradient](auto d, size_t i)
                       HWY_ATTR { adam(d, hn::LoadU(d, gradient + i), i); });
}

void adam_update_by_product_simd(const AdamStep& step, const MatrixView& a, const MatrixView& b,
                                 float* weights) {
  static_assert(fused_columns % lanes == 0);
  multiply_columns<tile_vectors, lanes, lanes>({a, b, {}, b.columns}, 0, Adam{step, weights});
}

void sgd_update_simd(const SgdStep& step, const float* gradient, float* weights, size_t count) {
  for_lanes(count, [=](auto d, size_t i) HWY_ATTR {
    const auto w = hn::LoadU(d, weights + i);
    const auto g = hn::MulAdd(hn::Set(d, step.decay), w, hn::LoadU(d, gradient + i));
    const auto velocity = hn::MulAdd(hn::Set(d, step.momentum), hn::LoadU(d, step.velocity + i), g);
    hn::StoreU(velocity, d, step.velocity + i);
    hn::StoreU(hn::NegMulAdd(hn::Set(d, step.rate), velocity, w), d, weights + i);
  });
}

}  // namespace vagus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
