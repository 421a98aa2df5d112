#!/usr/bin/env bash
# Builds dist/ from lib/.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH="$PWD/node_modules/.bin:$PATH"
tsc -p tsconfig.json
esbuild scripts/bundle.ts --format=cjs --log-level=error --outfile=.cache/bundle.js
node .cache/bundle.js
