#!/usr/bin/env bash
# Prints the Debian packages that hold the libraries these programs link.
# Usage: runtime-packages.sh PROGRAM...

set -euo pipefail

readelf --dynamic "$@" | grep -oP 'NEEDED.*\[\K[^]]+' | sort -u |
  while read -r library; do dpkg-query --search "*/lib/*/$library" "/lib*/$library" 2>/dev/null || true; done |
  grep -v '^diversion' | cut -d: -f1 | sort -u
