#!/usr/bin/env bash
# Runs the libFuzzer targets of fuzz/ under AddressSanitizer and UndefinedBehaviorSanitizer.
# Usage: scripts/fuzz.sh [SECONDS_EACH [TARGET...]]      The default is 60 s for every target.
#
# A target starts from fuzz/seeds/TARGET, if there is one, and keeps what it learns, and any input
# that made it fail, under build/fuzz/.

source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
cd "$root"

seconds=${1:-60}
[[ $seconds =~ ^[1-9][0-9]*$ ]] || refuse "Usage: scripts/fuzz.sh [SECONDS_EACH [TARGET...]]"
targets=("${@:2}")
((${#targets[@]} > 0)) || mapfile -t targets < <(basename -s .cpp fuzz/*.cpp)

install_packages build fuzz
cmake --log-level=WARNING --preset sanitizers -B build/fuzz -DVAGUS_FUZZ=ON -DVAGUS_TESTS=OFF \
  -DCMAKE_CXX_COMPILER=clang++-19 -DVAGUS_SANITIZE=fuzzer-no-link,address,undefined >/dev/null
cmake --build build/fuzz --parallel "$(job_count)" --target "${targets[@]/#/fuzz_}" >&2

for target in "${targets[@]}"; do
  corpora=("build/fuzz/corpus/$target")
  mkdir -p "${corpora[0]}"
  if [[ -d fuzz/seeds/$target ]]; then corpora+=("fuzz/seeds/$target"); fi
  log=build/fuzz/$target.log
  if ! "build/fuzz/bin/fuzz_$target" -max_total_time="$seconds" -timeout=20 \
    -artifact_prefix="build/fuzz/$target-" "${corpora[@]}" 2>"$log"; then
    tail -n 40 "$log" >&2
    exit 1
  fi
  echo "$target: no fault. $(tail -n 1 "$log")"
done
