#!/usr/bin/env bash
# Tests that this checkout and the last release can share a process. The release is built once, from
# the repository's history, in .cache.
set -euo pipefail
cd "$(dirname "$0")/../.."
bash scripts/setup.sh build demo test
npm run --silent build

commit=9d46404
folder=$PWD/.cache/release-$commit
if [[ ! -f "$folder/.built" ]]; then
  if ! git cat-file -e "$commit^{commit}" 2>/dev/null; then
    echo "This needs a git clone with the commit $commit. Run: git fetch --unshallow" >&2
    exit 1
  fi
  rm -rf "$folder" && mkdir -p "$folder"
  git archive $commit | tar -x -C "$folder"
  # Unoptimised, since that takes a fraction of the time.
  (cd "$folder" && bash scripts/setup.sh build && CXXFLAGS=-O0 npm run --silent build && touch .built)
fi
RELEASE_FOLDER=$folder npx jest --testMatch '**/test/release/*.js' "$@"
