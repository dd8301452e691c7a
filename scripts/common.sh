# shellcheck shell=bash
# What the other scripts share. They all work from the repository's root.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# configure [CMAKE_OPTION...]
configure() {
  local generator=(-G Ninja)
  [[ ! -f build/CMakeCache.txt ]] || generator=() # one that was configured by hand keeps its own
  cmake -S . -B build --log-level=WARNING "${generator[@]}" "$@" >&2
}

# build TARGET...
build() { NINJA_STATUS='[%f of %t, %e s] ' cmake --build build --parallel "$(nproc)" --target "$@" >&2; }

# run_tests FOLDER [CTEST_OPTION...]: several at a time, since most wait more than they compute.
run_tests() { ctest --test-dir "$1" --output-on-failure --no-tests=error --parallel 5 "${@:2}"; }
