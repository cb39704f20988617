// The layers that have no weights.

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "common/learn/layers/layers.hpp"

namespace vagus {
namespace {

class InputLayer : public Layer {
 public:
  explicit InputLayer(MapShape shape) : Layer({}, shape, {}) {}

  void forward(const LayerPass& /*pass*/) override {}
  void backward(const LayerPass& /*pass*/, std::span<float> /*gradient*/) override {}
};

class Pool : public Layer {
 public:
  Pool(Layer& x, const PoolPlan& plan) : Layer({&x}, plan.out, {}), plan_(plan) {}

  void forward(const LayerPass& pass) override {
    pool_forward(plan_, pass.rows, input().values(pass.rows).data(), values(pass.rows).data());
  }

  void backward(const LayerPass& pass, std::span<float> /*gradient*/) override {
    const std::size_t rows = pass.rows;
    pool_backward(plan_, rows,
                  {input().values(rows).data(), values(rows).data(), deltas(rows).data()},
                  input().deltas(rows).data());
  }

 private:
  PoolPlan plan_;
};

class Relu : public Layer {
 public:
  explicit Relu(Layer& x) : Layer({&x}, x.shape(), {}) {}

  void forward(const LayerPass& pass) override {
    std::ranges::copy(input().values(pass.rows), values(pass.rows).begin());
    rectify(values(pass.rows));
  }

  void backward(const LayerPass& pass, std::span<float> /*gradient*/) override {
    activate_backward(values(pass.rows), 0, deltas(pass.rows));
    add_scaled(1, deltas(pass.rows), input().deltas(pass.rows));
  }
};

class Dropout : public Layer {
 public:
  Dropout(Layer& x, double rate) : Layer({&x}, x.shape(), {}), rate_(static_cast<float>(rate)) {}

  void forward(const LayerPass& pass) override {
    rate_used_ = pass.training == nullptr ? 0 : rate_;
    key_ = pass.training == nullptr ? 0 : static_cast<std::uint32_t>(pass.training->bits());
    drop_out(input().values(pass.rows).data(), rate_used_, key_, values(pass.rows));
  }

  void backward(const LayerPass& pass, std::span<float> /*gradient*/) override {
    drop_out(deltas(pass.rows).data(), rate_used_, key_, deltas(pass.rows));
    add_scaled(1, deltas(pass.rows), input().deltas(pass.rows));
  }

 private:
  float rate_;
  float rate_used_ = 0;
  std::uint32_t key_ = 0;
};

class Concatenation : public Layer {
 public:
  Concatenation(std::vector<Layer*> parts, MapShape shape) : Layer(std::move(parts), shape, {}) {}

  void forward(const LayerPass& pass) override {
    float* out = values(pass.rows).data();
    for (std::size_t i = 0; i < pass.rows * shape().positions(); ++i) {
      for (Layer* part : inputs()) {
        const std::size_t channels = part->shape().channels;
        out = std::copy_n(&part->values(pass.rows)[i * channels], channels, out);
      }
    }
  }

  void backward(const LayerPass& pass, std::span<float> /*gradient*/) override {
    std::span<const float> rest = deltas(pass.rows);
    for (std::size_t i = 0; i < pass.rows * shape().positions(); ++i) {
      for (Layer* part : inputs()) {
        const std::size_t channels = part->shape().channels;
        if (part->learns()) {
          add_scaled(1, rest, part->deltas(pass.rows).subspan(i * channels, channels));
        }
        rest = rest.subspan(channels);
      }
    }
  }
};

class ChannelGate : public Layer {
 public:
  ChannelGate(Layer& x, Layer& excitation, double gain)
      : Layer({&x, &excitation}, x.shape(), {}), gain_(static_cast<float>(gain)) {}

  void forward(const LayerPass& pass) override {
    std::ranges::transform(input(1).values(pass.rows), factors_.begin(), [this](float excitation) {
      return gain_ / (1 + std::exp(-excitation));
    });
    const std::span<const float> x = input().values(pass.rows);
    const std::span<float> out = values(pass.rows);
    for_each_value(pass.rows, [&](std::size_t i, std::size_t k) { out[i] = x[i] * factors_[k]; });
  }

  void backward(const LayerPass& pass, std::span<float> /*gradient*/) override {
    const std::span<const float> delta = deltas(pass.rows);
    if (input().learns()) {
      const std::span<float> earlier = input().deltas(pass.rows);
      for_each_value(pass.rows,
                     [&](std::size_t i, std::size_t k) { earlier[i] += delta[i] * factors_[k]; });
    }
    if (input(1).learns()) {
      const std::span<const float> out = values(pass.rows);
      const std::span<float> earlier = input(1).deltas(pass.rows);
      for_each_value(pass.rows, [&, inverse = 1 / gain_](std::size_t i, std::size_t k) {
        earlier[k] += delta[i] * out[i] * (1 - factors_[k] * inverse);
      });
    }
  }

 private:
  void reserve_scratch(std::size_t max_rows) override {
    factors_.resize(max_rows * shape().channels);
  }

  /// Calls visit(the index of a value, the index of its factor).
  template <typename Visit>
  void for_each_value(std::size_t rows, Visit visit) const {
    const std::size_t channels = shape().channels;
    for (std::size_t position = 0; position < rows * shape().positions(); ++position) {
      const std::size_t row = position / shape().positions();
      for (std::size_t c = 0; c < channels; ++c) visit(position * channels + c, row * channels + c);
    }
  }

  float gain_;
  Floats factors_;
};

}  // namespace

LayerPointer input_layer(MapShape shape) { return std::make_unique<InputLayer>(shape); }

LayerPointer pool(Layer& x, PoolKind kind, MapShape window, Remainder remainder) {
  const auto count = [&](std::size_t length, std::size_t side) {
    return (length + (remainder == Remainder::keep ? side - 1 : 0)) / side;
  };
  const MapShape in = x.shape();
  const MapShape out{count(in.height, window.height), count(in.width, window.width), in.channels};
  return std::make_unique<Pool>(x, PoolPlan{kind, in, out, window});
}

LayerPointer relu(Layer& x) { return std::make_unique<Relu>(x); }

LayerPointer dropout(Layer& x, double rate) { return std::make_unique<Dropout>(x, rate); }

LayerPointer concatenate(std::vector<Layer*> parts) {
  MapShape shape = parts[0]->shape();
  shape.channels = 0;
  for (const Layer* part : parts) shape.channels += part->shape().channels;
  return std::make_unique<Concatenation>(std::move(parts), shape);
}

LayerPointer gate(Layer& x, Layer& excitation, double gain) {
  return std::make_unique<ChannelGate>(x, excitation, gain);
}

}  // namespace vagus
