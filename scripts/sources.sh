#!/bin/sh
# Usage: sources.sh [PLATFORM]. Lists the addon's sources, relative to the package root. PLATFORM is
# a folder of native/platform, by default the one for this system.
cd "$(dirname "$0")/.." || exit
platform=${1:-$(uname -s | tr '[:upper:]' '[:lower:]')}
if [ ! -d "native/platform/$platform" ]; then
  echo "gobject-host has no back end for $platform." >&2
  exit 1
fi
find native/binding native/core "native/platform/$platform" -name '*.cc' | LC_ALL=C sort
