#!/usr/bin/env bash
# Tests the web example in Chromium. Its driver goes into .cache/browser, since nothing else needs it.
set -euo pipefail
cd "$(dirname "$0")/../.."
driver=$PWD/.cache/browser

if [[ ! -d "$driver/node_modules/playwright-core" ]]; then
  mkdir -p "$driver"
  echo '{ "private": true }' >"$driver/package.json"
  (cd "$driver" && npm install --ignore-scripts --loglevel=error playwright-core@1.66)
fi
NODE_PATH=$driver/node_modules exec node --test-reporter=spec test/browser/player.browser.js
