#!/usr/bin/env bash
# Usage: test.sh [--core] [JEST ARGUMENT...]. Runs the suite on Windows' Node under Wine, against the
# prebuild. --core runs only the tests of loading and of objects, which need no GStreamer.
source "$(dirname "$0")/common.sh"
folders=()
if [[ "${1:-}" == --core ]]; then
  shift
  folders=(test/{module,plugin,object,single-init,windows}/)
fi

bash scripts/setup.sh build windows
# On a new machine, Wine's set-up uses the core that is idle while the libraries are configured.
{ bash scripts/windows/wine.sh && bash scripts/build-js.sh; } &
bash scripts/windows/prebuild.sh || { wait && exit 1; }
wait $!
((${#folders[@]})) || bash scripts/windows/test-libraries.sh
source scripts/windows/wine.sh

# Without their server, Wine's programs would wait for ever.
kill_orphans() {
  local process
  for process in $(grep -lsxzF "WINEPREFIX=$WINEPREFIX" /proc/[0-9]*/environ | cut -d/ -f3); do
    if [[ "$(readlink "/proc/$process/exe")" == */wine* ]]; then kill -KILL "$process" || true; fi
  done
}

# The server of Wine 8 crashes in some runs, and that says nothing about a test. Jest then goes on
# with the files that have no result yet. A failure stands, and is never repeated.
log=$(mktemp)
trap 'rm "$log"; wineserver --kill || true' EXIT
rest=()
for _ in {1..12}; do
  # One server for the whole run makes each start of Node quick. Its end takes all processes with it.
  wineserver --persistent || true
  wineserver --wait &
  server=$!
  (run_node node_modules/jest/bin/jest.js --no-watchman --no-colors "${folders[@]}" "$@" "${rest[@]}" |
    tee -a "$log") &
  jest=$! status=0
  wait -n -p first $server $jest || status=$?
  # If Jest has ended first, a crash in the same moment may still be the cause.
  if [[ $first == "$jest" ]] && { ((status == 0)) || { sleep 1 && kill -0 $server 2>/dev/null; }; }; then
    ((status != 0)) || ! grep -E '^FAIL ' "$log" || status=1
    exit $status
  fi
  echo "Wine's server has crashed. Going on with the remaining files." >&2
  kill_orphans
  wait
  mapfile -t rest < <(sed -nE 's/^(PASS|FAIL) (test\S+).*/--modulePathIgnorePatterns=\2/p' "$log")
  rest+=(--passWithNoTests)
done
exit 1
