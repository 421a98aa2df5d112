#!/bin/sh
# Lists the addon's sources, relative to the package root.
cd "$(dirname "$0")/.." && find native -name '*.cc' | LC_ALL=C sort
