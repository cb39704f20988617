#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace vagus {

/// How often each true class got each prediction.
struct Confusion {
  std::size_t classes = 0;
  std::vector<std::uint64_t> counts;  ///< row-major: truth by prediction

  Confusion() = default;
  explicit Confusion(std::size_t class_count)
      : classes(class_count), counts(class_count * class_count) {}

  void add(std::size_t truth, std::size_t predicted) { ++counts[truth * classes + predicted]; }
  std::uint64_t at(std::size_t truth, std::size_t predicted) const {
    return counts[truth * classes + predicted];
  }
  std::uint64_t total() const;

  /// Either side may be default-constructed, which counts as all zeros.
  Confusion& operator+=(const Confusion& other);
  bool operator==(const Confusion&) const = default;
};

/// Fractions, defined as in scikit-learn. All are NaN when there are no rows.
struct Scores {
  double accuracy = 0;
  double balanced_accuracy = 0;  ///< mean recall over the classes that occur
  double f1 = 0;                 ///< of class 1 when there are two classes, else macro_f1
  double macro_f1 = 0;           ///< mean over the classes that occur or are predicted
  double mcc = 0;                ///< Matthews correlation; 0 when either side is constant
};

Scores score(const Confusion& confusion);

/// The index of the largest probability; the first on a tie.
std::size_t most_probable(std::span<const float> probabilities);

}  // namespace vagus
