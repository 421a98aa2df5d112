#!/usr/bin/env bash
# Tests that this checkout and the last release can share a process. The release is built once, from
# the repository's history, in .cache.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/verify/last-release.sh
bash scripts/setup.sh build demo test
npm run --silent build

folder=$PWD/.cache/release-$release_commit
if [[ ! -f "$folder/.built" ]]; then
  unpack_release "$folder"
  # Unoptimised, since that takes a fraction of the time.
  (cd "$folder" && bash scripts/setup.sh build && CXXFLAGS=-O0 npm run --silent build && touch .built)
fi
RELEASE_FOLDER=$folder npx jest --testMatch '**/test/release/*.js' "$@"
