#!/usr/bin/env bash
# Builds dist/ from lib/. tsc checks the types and writes the declarations.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH="$PWD/node_modules/.bin:$PATH"
# tsc would not write again what its record says is there.
[[ -f dist/index.d.ts ]] || rm -f .cache/tsbuildinfo
tsc -p tsconfig.json
rolldown --config --logLevel warn >/dev/null
