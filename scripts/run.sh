#!/usr/bin/env bash
# Installs missing packages, builds into build/bin, and runs the demo, or `vagus ARGS`.
# Usage: scripts/run.sh [ARGS]

source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

install_packages build
build release -DVAGUS_TESTS=OFF -DVAGUS_BENCHMARKS=OFF
if (($# == 0)); then
  cd "$root"
  set -- run demo
fi
exec "$root/build/bin/vagus" "$@"
