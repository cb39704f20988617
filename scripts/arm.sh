#!/usr/bin/env bash
# Cross-compiles build/arm/bin/vagus-client for 64-bit ARM, against Debian's arm64 libraries, which it
# unpacks under the cache folder. Then it writes build/arm/emulated/vagus-client, which runs that
# under qemu-user. It needs a Debian host.

source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
cd "$root"

install_packages build arm
# shellcheck source=/dev/null
suite=$(source /etc/os-release && echo "$VERSION_CODENAME")
libraries=$(packages_for build | grep -- '-dev$' | paste -sd,),libstdc++6
sysroot=$cache/arm64-$(sha256sum <<<"$suite $libraries" | cut -c1-12)

if [[ ! -f $sysroot/complete ]]; then
  rm -rf "$sysroot"
  mkdir -p "$cache"
  mmdebstrap --quiet --variant=extract --architectures=arm64 --include="$libraries" \
    "$suite" "$sysroot"
  # Absolute links would lead out of the sysroot.
  find "$sysroot" -type l -lname '/*' -printf '%l\0%p\0' |
    while IFS= read -rd '' target && IFS= read -rd '' link; do ln -sfn "$sysroot$target" "$link"; done
  touch "$sysroot/complete"
fi

cmake --log-level=WARNING --preset release -B build/arm --toolchain cmake/aarch64.cmake \
  -DCMAKE_SYSROOT="$sysroot" -DVAGUS_CLIENT_ONLY=ON >/dev/null
cmake --build build/arm --parallel "$(job_count)" --target vagus-client >&2

mkdir -p build/arm/emulated
printf '#!/usr/bin/env bash\nexec qemu-aarch64 -L %q %q "$@"\n' "$sysroot" \
  "$root/build/arm/bin/vagus-client" >build/arm/emulated/vagus-client
chmod +x build/arm/emulated/vagus-client
build/arm/emulated/vagus-client --version
