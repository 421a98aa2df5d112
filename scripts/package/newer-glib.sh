#!/usr/bin/env bash
# Usage: newer-glib.sh [JEST ARGUMENT...]. Builds the working tree and runs the suite in Debian 13,
# which has GLib 2.84.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/package/debian-root.sh

root=.cache/roots/trixie
make_root trixie $root
# Time stamps are kept, so that only what has changed is compiled again.
rsync -a --delete --exclude={/.git,/.cache,/build,/dist,/node_modules,/prebuilds} ./ $root/checkout
in_root $root '
  cd /checkout
  npm test -- "${@:-test/}"
  echo "Passed on GLib $(pkg-config --modversion gobject-2.0)"' "$@"
