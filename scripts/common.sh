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
build() { cmake --build build --parallel "$(nproc)" --target "$@" >&2; }

# run_tests FOLDER [CTEST_OPTION...]: two at a time, since most wait more than they compute. A trial that a neighbour
# holds up is rightly invalid, so the tests that failed get one more run, alone.
run_tests() {
  local ctest=(ctest --test-dir "$1" --output-on-failure --no-tests=error) failed=$1/Testing/Temporary/LastTestsFailed.log
  rm -f "$failed"
  "${ctest[@]}" --parallel 2 "${@:2}" && return
  [[ -s $failed ]] || return 1
  echo "Running the failed tests again, one at a time." >&2
  "${ctest[@]}" --rerun-failed
}
