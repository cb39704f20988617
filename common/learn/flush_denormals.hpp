#pragma once

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace vagus {

/// While it lives, this thread treats denormal floats as zero. Adam's moments decay into them, and
/// x86 takes over a hundred cycles for each. Other processors take them at full speed.
class FlushDenormals {
 public:
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

#if defined(__x86_64__)
  FlushDenormals() { _mm_setcsr(saved_ | flush_results | flush_inputs); }
  ~FlushDenormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned flush_results = 0x8000;
  static constexpr unsigned flush_inputs = 0x0040;
  unsigned saved_ = _mm_getcsr();
#else
  FlushDenormals() = default;
#endif
};

}  // namespace vagus
