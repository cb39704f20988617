#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "common/core/error.hpp"

namespace vagus {

/// Each target defines this. It may refuse its input; any other exception is a finding.
void fuzz(std::string_view input);

inline void expect(bool promise) {
  if (!promise) std::abort();
}

}  // namespace vagus

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  try {
    vagus::fuzz({reinterpret_cast<const char*>(bytes), size});
  } catch (const vagus::InputError&) {  // a refusal is the right answer to bad input
  }
  return 0;
}
