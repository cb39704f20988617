#pragma once

// What a pickle's calls would have made. Nothing is called: each of the few known names has a
// stand-in that only arranges data.

#include <optional>
#include <string_view>

#include "common/io/pickled.hpp"

namespace vagus {

/// The maker for NumPy's array, dtype and scalar, and for Python's bytes, sets and ordered dicts.
std::optional<Pickled> find_maker(std::string_view module, std::string_view name);

/// What calling the maker gives, if the arguments are what Python would write.
std::optional<Pickled> call_maker(const Pickled& maker, const Pickled& arguments);

/// Gives an array or a dtype its state; false if either is not what NumPy would write.
bool set_pickled_state(Pickled& value, const Pickled& state);

}  // namespace vagus
