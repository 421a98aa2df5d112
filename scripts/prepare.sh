#!/bin/sh
# npm's prepare step: builds dist/ for a tarball, or for an install from a path or a git URL.
if [ ! -x node_modules/.bin/tsc ]; then
  echo "gobject-host needs its own dependencies first. Run this, then try again:" >&2
  echo "  npm ci --include=dev --prefix '$PWD'" >&2
  exit 1
fi
exec bash scripts/build-js.sh
