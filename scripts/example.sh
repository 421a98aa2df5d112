#!/usr/bin/env bash
# Builds and runs examples/NAME: its Makefile makes the plugins, and main.ts runs beside them.
set -euo pipefail
cd "$(dirname "$0")/.."
name=${1:-}
if [[ ! -f "examples/$name/main.ts" ]]; then
  echo "Usage: npm run example -- NAME, where NAME is one of:" $(ls -d examples/*/ | xargs -n1 basename) >&2
  exit 2
fi
shift
source_dir="$PWD/examples/$name"
out="$PWD/.cache/examples/$name"
mkdir -p "$out"
if [[ -f "$source_dir/Makefile" ]]; then
  make --silent -C "$out" -f "$source_dir/Makefile" VPATH="$source_dir"
fi
node_modules/.bin/tsc --ignoreConfig --strict --skipLibCheck --module node20 --target es2022 \
  --lib es2023,esnext.disposable --types node --rootDir "$source_dir" --outDir "$out" "$source_dir"/*.ts
cd "$out"
exec node main.js "$@"
