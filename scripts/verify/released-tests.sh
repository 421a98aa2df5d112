#!/usr/bin/env bash
# Usage: released-tests.sh [JEST ARGUMENT...]. Runs the tests, the manual and the examples of the last
# release against the build of this checkout, since a program that worked then must still work.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/verify/last-release.sh
bash scripts/setup.sh build demo test
npm run --silent build

# These tests are about how that release was made, not about its interface.
left_out=(
  # They name files inside dist/.
  'registration code is not loaded at start-up'
  'code that the main job does not need is loaded on its first use'
  'reading a damaged library gives its exports or an error'
  # They forbid an import of the addon that samples() uses where the runtime allows it.
  'it makes no external buffer'
  'chunks are ordinary memory'
  # It allows `check` no new rule.
  'every rule has been tripped'
)

folder=$PWD/.cache/released-tests
unpack_release "$folder"
mkdir -p "$folder"/{.cache,build/Release}
cp -r dist package.json "$folder"
cp build/Release/gobject_host.node "$folder/build/Release"
ln -s "$PWD/node_modules" "$folder"
ln -s "$PWD/.cache/debian" "$folder/.cache"
cd "$folder"
# This test takes every export for an object, and SECOND is a number.
sed -i 's/for (let each = value;/for (let each = Object(value);/' test/properties/any-arguments.js

# reference.test.js requires the manual of that release to name every member of today.
node_modules/.bin/jest --testNamePattern "^(?!.*($(IFS='|' && echo "${left_out[*]}")))" \
  --testPathIgnorePatterns=test/reference.test.js "$@"
