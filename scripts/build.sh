#!/usr/bin/env bash
# Builds the addon and the TypeScript layer, redoing only what has changed.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH="$PWD/node_modules/.bin:$PATH"

configuration=$({ sh scripts/sources.sh; cat binding.gyp; pwd; } | cksum)
if [[ "$(cat build/configuration 2>/dev/null)" != "$configuration" ]]; then
  node-gyp configure --loglevel=error -- -Dwerror=1
  echo "$configuration" >build/configuration
fi
if [[ ! -f build/Release/gobject_host.node ]]; then echo 'Building the addon...'; fi
make --silent -C build -j"$(nproc)" BUILDTYPE=Release >/dev/null
bash scripts/build-js.sh
