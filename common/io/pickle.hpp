#pragma once

#include <deque>
#include <string>
#include <string_view>

#include "common/io/pickled.hpp"

namespace vagus {

/// A Python pickle of protocol 0 to 5, read as data: nothing in it is ever run. Refuses one that
/// holds anything but containers, scalars and NumPy arrays. The bytes must outlive it.
class Pickle {
 public:
  Pickle(std::string_view bytes, const std::string& source);
  Pickle(const Pickle&) = delete;
  Pickle& operator=(const Pickle&) = delete;

  const Pickled& root() const { return *root_; }

 private:
  std::deque<Pickled> values_;
  const Pickled* root_;
};

}  // namespace vagus
