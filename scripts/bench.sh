#!/usr/bin/env bash
# Builds the benchmark and its peers in .cache/bench, apart from our own dependencies, and runs it.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
out=$root/.cache/bench

if [[ ! -d "$out/peers/node_modules/node-gtk" ]]; then
  echo 'Installing node-gtk and koffi'
  mkdir -p "$out/peers"
  echo '{ "private": true }' >"$out/peers/package.json"
  (cd "$out/peers" && npm install --loglevel=error node-gtk@4.1.1 koffi@3.3)
fi
make --silent -C "$out" -f "$root/bench/Makefile" VPATH="$root/bench/subjects:$root/test/fixtures"
node_modules/.bin/tsc -p bench --noEmit false
cd "$out"
LD_LIBRARY_PATH=$out GI_TYPELIB_PATH=$out exec node main.js "$root" "$@"
