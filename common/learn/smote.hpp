#pragma once

#include "common/core/random.hpp"
#include "common/learn/dataset.hpp"

namespace vagus {

/// SMOTE (Chawla et al.): adds rows to each class that occurs until it is as large as the largest.
/// A new row lies at a uniformly drawn point between a row of the class and one of its 5 nearest
/// neighbours in the class. The only row of a class is repeated. Every value must be finite.
void oversample(Dataset& scaled, RandomStream random);

}  // namespace vagus
