#!/usr/bin/env bash
# Usage: coverage.sh [JEST ARGUMENT...]. Runs the tests and reports which lines of lib/ and native/
# ran, in Jest's processes and in every child process that exits. A killed child leaves no counts.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/verify/copy.sh
PATH="$PWD/node_modules/.bin:$PATH"
reports=$PWD/.cache/coverage

bash scripts/setup.sh build demo test coverage
enter_copy coverage-build
# The counters are atomic because many threads run the same code.
CXXFLAGS='--coverage -fprofile-update=atomic -Og' LDFLAGS=--coverage npm run --silent build

counts=$PWD/.cache/v8-coverage
rm -rf "$reports" "$counts"
find build -name '*.gcda' -delete
mkdir -p "$reports/native"

status=0
NODE_V8_COVERAGE=$counts jest --workerGracefulExitTimeout=60000 "$@" || status=$?

echo 'TypeScript (lib/)'
c8 report --temp-directory "$counts" --merge-async --include 'dist/**' \
  --reports-dir "$reports/lib" --reporter html --reporter text-summary
echo 'C++ (native/)'
gcovr --root . --filter native/ --object-directory build --exclude-throw-branches \
  --html-details "$reports/native/index.html" --print-summary build
echo "Open $reports/lib/index.html and $reports/native/index.html."
exit $status
