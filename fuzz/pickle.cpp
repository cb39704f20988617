// Any pickle is refused, or gives arrays that are as large as their shapes say.

#include "common/io/pickle.hpp"

#include "fuzz/fuzz.hpp"

namespace vagus {
namespace {

void read_arrays(const Pickled& value, int& budget) {
  if (--budget < 0) return;  // a pickle may hold itself
  if (value.kind == Pickled::Kind::array && !value.shape.empty()) {
    expect(value.columns("array")[0].size() == value.shape[0]);
  }
  for (const Pickled* item : value.items) read_arrays(*item, budget);
}

}  // namespace

void fuzz(std::string_view input) {
  int budget = 100;
  read_arrays(Pickle(input, "a.pkl").root(), budget);
}

}  // namespace vagus
