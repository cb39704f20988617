// Matrix products and transposes.

HWY_BEFORE_NAMESPACE();
namespace vagus::HWY_NAMESPACE {

/// RowsAdjoin promises that a's row stride is 1, as in a transpose, which makes its loads cheaper.
template <bool RowsAdjoin>
struct Product {
  MatrixView a;
  MatrixView b;
  MatrixView start;  ///< what the product is added to; null for zeros
  size_t out_stride;

  HWY_INLINE size_t a_row_stride() const { return RowsAdjoin ? 1 : a.row_stride; }
};

/// Where the vectors of a tile lie in a matrix, row by row.
template <size_t Vectors, size_t Width>
struct TilePlace {
  size_t first;
  size_t stride;

  HWY_INLINE size_t operator[](size_t i) const {
    return first + i / Vectors * stride + i % Vectors * Width;
  }
};

/// A tile of the product, Rows by Vectors * Width, summed in registers and handed to
/// sink(d, its vectors, their place in out). Every element is summed in the same order whatever its
/// tile.
template <size_t Rows, size_t Vectors, size_t Width, bool RowsAdjoin, typename Sink>
HWY_INLINE void multiply_tile(const Product<RowsAdjoin>& p, size_t row, size_t column,
                              const Sink& sink) {
  constexpr size_t count = Rows * Vectors;
  using Place = TilePlace<Vectors, Width>;
  const hn::CappedTag<float, Width> d;
  // GCC for ARM cannot construct a std::array of vectors.
  hn::Vec<decltype(d)> sum[count];
  VAGUS_UNROLLED (i, count) sum[i] = hn::Zero(d);
  if (Sink::takes_start && p.start.data != nullptr) {
    const Place start{row * p.start.row_stride + column, p.start.row_stride};
    VAGUS_UNROLLED (i, count) sum[i] = hn::LoadU(d, p.start.data + start[i]);
  }
  const float* a = p.a.data + row * p.a_row_stride();
  const float* b = p.b.data + column;
  for (size_t k = 0; k < p.a.columns; ++k) {
    VAGUS_UNROLLED (i, count) {
      sum[i] = hn::MulAdd(hn::Set(d, a[i / Vectors * p.a_row_stride() + k * p.a.column_stride]),
                          hn::LoadU(d, b + k * p.b.row_stride + i % Vectors * Width), sum[i]);
    }
  }
  sink(d, sum, Place{row * p.out_stride + column, p.out_stride});
}

/// Covers the columns from `column` on with the widest tiles that fit, then with narrower ones.
template <size_t Vectors, size_t Width, bool RowsAdjoin, typename Sink>
HWY_NOINLINE void multiply_columns(const Product<RowsAdjoin> p, size_t column, const Sink sink) {
  constexpr size_t most_rows = Vectors == 1 ? 8 : Sink::wide_tile_rows;
  for (; column + Vectors * Width <= p.b.columns; column += Vectors * Width) {
    size_t row = 0;
    if constexpr (most_rows > 4) {
      // The last eight rows are two fours, not a six and two single rows.
      for (; row + most_rows <= p.a.rows && (most_rows == 8 || p.a.rows - row != 8);
           row += most_rows) {
        multiply_tile<most_rows, Vectors, Width>(p, row, column, sink);
      }
    }
    for (; row + 4 <= p.a.rows; row += 4) multiply_tile<4, Vectors, Width>(p, row, column, sink);
    for (; row < p.a.rows; ++row) multiply_tile<1, Vectors, Width>(p, row, column, sink);
  }
  if (column == p.b.columns) return;
  if constexpr (Vectors > 1) {
    multiply_columns<Vectors / 2, Width>(p, column, sink);
  } else if constexpr (Width > Sink::least_width) {
    multiply_columns<1, Width / 2>(p, column, sink);
  }
}

template <typename Sink>
HWY_INLINE void multiply_into(const Sink& sink, const MatrixView& a, const MatrixView& b,
                              const MatrixView& start, size_t out_stride) {
  constexpr size_t vectors = has_32_registers ? 4 : 2;
  if (a.row_stride == 1) {
    multiply_columns<vectors, lanes>(Product<true>{a, b, start, out_stride}, 0, sink);
  } else {
    multiply_columns<vectors, lanes>(Product<false>{a, b, start, out_stride}, 0, sink);
  }
}

struct Store {
  static constexpr bool takes_start = true;
  static constexpr size_t wide_tile_rows = 6;
  static constexpr size_t least_width = 1;

  float* out;

  template <typename D, size_t Count, typename Place>
  HWY_INLINE void operator()(D d, hn::Vec<D> (&sum)[Count], Place place) const {
    VAGUS_UNROLLED (i, Count) hn::StoreU(sum[i], d, out + place[i]);
  }
};

void multiply_simd(const MatrixView& a, const MatrixView& b, const MatrixView& start, float* out,
                   size_t out_stride) {
  multiply_into(Store{out}, a, b, start, out_stride);
}

#if HWY_TARGET != HWY_SCALAR
/// Four floats from each of `first`, `first + stride` and so on.
template <typename D>
HWY_INLINE hn::Vec<D> load_blocks(D d, const float* first, size_t stride) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    return hn::LoadU(d, first);
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, load_blocks(half, first + hn::MaxLanes(D()) / 8 * stride, stride),
                       load_blocks(half, first, stride));
  }
}

/// Turns 4 columns of as many rows as `d` has lanes, in blocks of 4 by 4.
template <typename D>
HWY_INLINE void transpose_tile(D d, const float* in, size_t columns, float* out, size_t rows) {
  const auto r0 = load_blocks(d, in, 4 * columns);
  const auto r1 = load_blocks(d, in + columns, 4 * columns);
  const auto r2 = load_blocks(d, in + 2 * columns, 4 * columns);
  const auto r3 = load_blocks(d, in + 3 * columns, 4 * columns);
  const auto even_left = hn::InterleaveLower(d, r0, r2);
  const auto even_right = hn::InterleaveUpper(d, r0, r2);
  const auto odd_left = hn::InterleaveLower(d, r1, r3);
  const auto odd_right = hn::InterleaveUpper(d, r1, r3);
  hn::StoreU(hn::InterleaveLower(d, even_left, odd_left), d, out);
  hn::StoreU(hn::InterleaveUpper(d, even_left, odd_left), d, out + rows);
  hn::StoreU(hn::InterleaveLower(d, even_right, odd_right), d, out + 2 * rows);
  hn::StoreU(hn::InterleaveUpper(d, even_right, odd_right), d, out + 3 * rows);
}
#endif

void transpose_simd(const MatrixView& matrix, float* out) {
  const size_t rows = matrix.rows;
  const size_t columns = matrix.columns;
  const float* in = matrix.data;
  size_t done = 0;  // columns
#if HWY_TARGET != HWY_SCALAR
  for (; rows % 4 == 0 && done + 4 <= columns; done += 4) {
    const auto turn = [=](auto d, size_t i) HWY_ATTR {
      transpose_tile(d, in + i * columns + done, columns, out + done * rows + i, rows);
    };
    size_t i = 0;
    for (; i + lanes <= rows; i += lanes) turn(hn::ScalableTag<float>(), i);
    for (; i < rows; i += 4) turn(hn::Full128<float>(), i);
  }
#endif
  for (size_t j = done; j < columns; ++j) {
    for (size_t i = 0; i < rows; ++i) out[j * rows + i] = in[i * columns + j];
  }
}

}  // namespace vagus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
