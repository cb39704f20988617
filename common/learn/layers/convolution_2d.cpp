#include <algorithm>

#include "common/learn/layers/layers.hpp"
#include "common/learn/layers/products.hpp"

namespace vagus {
namespace {

/// The taps of one row of the kernel that meet the map at one output position. They adjoin in both
/// the input and the kernel, so they are one product over the whole batch, and padding costs
/// nothing.
struct TapRun {
  std::size_t in;    ///< offset in a row's input
  std::size_t out;   ///< offset in a row's output
  std::size_t tap;   ///< row of the kernel matrix
  std::size_t taps;  ///< how many of its rows
};

/// Also serves as the dense layer: a 1 x 1 kernel on an input seen as one position.
class Convolution2d : public Layer {
 public:
  /// `window` is the kernel's height and width, and the input's channels.
  Convolution2d(Layer& x, MapShape shape, MapShape window, Activation activation)
      : Layer({&x}, shape,
              {.weights = (window.size() + 1) * shape.channels, .fan_in = window.size()}),
        window_(window),
        activation_(activation) {}

  void forward(const LayerPass& pass) override {
    const std::size_t filters = shape().channels;
    const std::span<float> out = values(pass.rows);
    repeat_bias(pass.weights.last(filters), out);
    for (const TapRun& run : runs_) {
      multiply_add(patches(run, pass.rows), {&pass.weights[run.tap * filters], run.taps, filters},
                   &out[run.out], shape().size());
    }
    if (activation_ == Activation::relu) rectify(out);
  }

  void backward(const LayerPass& pass, std::span<float> gradient) override {
    const std::size_t filters = shape().channels;
    const std::span<float> all = deltas(pass.rows);
    if (activation_ == Activation::relu) activate_backward(values(pass.rows), 0, all);
    add_column_sums({all.data(), all.size() / filters, filters}, gradient.last(filters).data());
    for (const TapRun& run : runs_) {
      multiply_add(patches(run, pass.rows).transposed(), delta_at(run, pass.rows),
                   &gradient[run.tap * filters], filters);
    }
    if (!input().learns()) return;

    transpose({pass.weights.data(), window_.size(), filters}, transposed_.data());
    for (const TapRun& run : runs_) {
      multiply_add(delta_at(run, pass.rows),
                   {&transposed_[run.tap], filters, run.taps, window_.size()},
                   &input().deltas(pass.rows)[run.in], input().shape().size());
    }
  }

 private:
  void reserve_scratch(std::size_t /*max_rows*/) override {
    if (input().learns()) transposed_.resize(window_.size() * shape().channels);
    runs_.clear();
    for (std::size_t tap_y = 0; tap_y < window_.height; ++tap_y) {
      for (std::size_t y = 0; y < shape().height; ++y) {
        const std::size_t in_y = y + tap_y - window_.height / 2;  // wraps round above the map
        if (in_y >= shape().height) continue;
        for (std::size_t x = 0; x < shape().width; ++x) add_run(tap_y, in_y, y, x);
      }
    }
  }

  void add_run(std::size_t tap_y, std::size_t in_y, std::size_t y, std::size_t x) {
    const std::size_t reach = window_.width / 2;
    const std::size_t left = x - std::min(x, reach);
    const std::size_t right = std::min(x + reach + 1, shape().width);
    runs_.push_back({.in = (in_y * shape().width + left) * window_.channels,
                     .out = (y * shape().width + x) * shape().channels,
                     .tap = (tap_y * window_.width + left + reach - x) * window_.channels,
                     .taps = (right - left) * window_.channels});
  }

  MatrixView patches(const TapRun& run, std::size_t rows) const {
    return {&input().values(rows)[run.in], rows, run.taps, input().shape().size()};
  }

  MatrixView delta_at(const TapRun& run, std::size_t rows) {
    return {&deltas(rows)[run.out], rows, shape().channels, shape().size()};
  }

  MapShape window_;
  Activation activation_;
  std::vector<TapRun> runs_;
  Floats transposed_;
};

}  // namespace

LayerPointer dense(Layer& x, std::size_t outputs, Activation activation) {
  return std::make_unique<Convolution2d>(x, MapShape{.channels = outputs},
                                         MapShape{.channels = x.shape().size()}, activation);
}

LayerPointer convolution_2d(Layer& x, std::size_t filters, std::size_t side) {
  const auto [height, width, channels] = x.shape();
  const MapShape window{std::min(side, 2 * height - 1), std::min(side, 2 * width - 1), channels};
  return std::make_unique<Convolution2d>(x, MapShape{height, width, filters}, window,
                                         Activation::relu);
}

}  // namespace vagus
