# shellcheck shell=bash
# What the scripts share. They report progress on standard error.

set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
cache=${XDG_CACHE_HOME:-${HOME:-$root/build}/.cache}/vagus

# With paths relative to the root, a clone in another folder finds the same objects in ccache.
export CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1

say() { printf '%s\n' "$*" >&2; }

refuse() {
  say "$*"
  exit 2
}

# packages_for GROUP... prints the entries of packages.txt, one a line.
packages_for() {
  local group names
  while read -r group names; do
    if [[ " $* " == *" $group "* ]]; then tr ' ' '\n' <<<"$names"; fi
  done <"$root/scripts/packages.txt"
}

is_installed() {
  local names
  IFS='|' read -ra names <<<"$1"
  [[ $(dpkg-query --show --showformat '${db:Status-Status},' "${names[@]}" 2>/dev/null) =~ (^|,)installed, ]]
}

first_on_offer() {
  local names name
  IFS='|' read -ra names <<<"$1"
  for name in "${names[@]}"; do
    if [[ $(LC_ALL=C apt-cache policy "$name") =~ Candidate:\ [0-9] ]]; then
      echo "$name"
      return
    fi
  done
  refuse "This system offers no package $1. Vagus needs Debian 12 or Ubuntu 24.04, or newer."
}

# install_packages GROUP... installs those that are missing, and asks for root only then.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    say "This system has no apt-get. If the build fails, install the likes of scripts/packages.txt."
    return
  fi
  local entry missing=() chosen=() as_root=()
  for entry in $(packages_for "$@" | sort -u); do
    is_installed "$entry" || missing+=("$entry")
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      refuse "Packages are missing, and there is no sudo. Run this once as root, or have these installed: ${missing[*]}"
    as_root=(sudo)
  fi
  say "Installing ${missing[*]}"
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update >&2 </dev/null || say "Some package lists could not be updated. Trying with those at hand."
  for entry in "${missing[@]}"; do chosen+=("$(first_on_offer "$entry")"); done
  "${apt[@]}" install --yes --no-install-recommends "${chosen[@]}" >&2 </dev/null
}

# One job a core, as far as memory allows: a compiler may take 1.5 GB.
job_count() {
  local cores by_memory
  cores=$(nproc)
  by_memory=$(awk '/^MemAvailable/ { print int($2 / 1500000) }' /proc/meminfo)
  ((by_memory > 0)) || by_memory=1
  echo "${VAGUS_JOBS:-$((cores < by_memory ? cores : by_memory))}"
}

build_folder() {
  if [[ $1 == release ]]; then echo "$root/build"; else echo "$root/build/$1"; fi
}

# configure PRESET [CMAKE_OPTION...] does nothing when the last call was the same.
configure() {
  local folder wanted
  folder=$(build_folder "$1")
  wanted="$root $* $(cksum <"$root/CMakePresets.json")"
  [[ -f $folder/build.ninja && $(cat "$folder/configured" 2>/dev/null) == "$wanted" ]] && return
  # CMake refuses a cache that was made in another place or for another generator.
  if ! grep -qsxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$folder/CMakeCache.txt" ||
    [[ ! -f $folder/build.ninja ]]; then
    rm -f "$folder/CMakeCache.txt"
  fi
  rm -f "$folder/configured"
  (cd "$root" && cmake --log-level=WARNING --preset "$@" >/dev/null)
  echo "$wanted" >"$folder/configured"
}

# build PRESET [CMAKE_OPTION...]
build() {
  configure "$@"
  cmake --build "$(build_folder "$1")" --parallel "$(job_count)" >&2
}

# python_for REQUIREMENTS_FILE prints the Python of a virtual environment that meets them.
python_for() {
  local venv
  venv=$cache/venv-$( (python3 --version && cat "$1") | sha256sum | cut -c1-12)
  if [[ ! -f $venv/complete ]]; then
    say "Installing the Python packages of ${1#"$root"/} into $venv"
    python3 -m venv "$venv" >&2 || return
    "$venv/bin/python" -m pip install --quiet --requirement "$1" >&2 || return
    touch "$venv/complete"
  fi
  echo "$venv/bin/python"
}
