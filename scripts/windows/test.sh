#!/usr/bin/env bash
# Usage: test.sh [--core] [JEST ARGUMENT...]. Runs the suite on Windows' Node under Wine, against the
# prebuild. --core runs only the tests of loading and of objects, which need no GStreamer.
source "$(dirname "$0")/common.sh"
folders=()
if [[ "${1:-}" == --core ]]; then
  shift
  folders=(test/{module,plugin,object,single-init,windows}/)
fi

bash scripts/windows/prebuild.sh
((${#folders[@]})) || bash scripts/windows/sysroot.sh gstreamer
bash scripts/build-js.sh
source scripts/windows/wine.sh

# One server for the whole run makes each start of Node quick. Its end takes all processes with it.
if wineserver --persistent; then trap 'wineserver --kill' EXIT; fi
run_node node_modules/jest/bin/jest.js --no-watchman "$@" "${folders[@]}"
