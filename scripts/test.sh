#!/usr/bin/env bash
# Usage: test.sh [--command | JEST ARGUMENT...]. Runs Jest. The suite has two parts, so that the usual
# run stays short: the library, and with --command the command, the manual and the examples, whose
# tests start many compilers and processes. Arguments for Jest select from both parts.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH="$PWD/node_modules/.bin:$PATH"
# No test uses TLS, and each of the many child processes would spend longer on this file than on its test.
unset NODE_EXTRA_CA_CERTS
command_tests='test/(cli/|(linux/)?(docs|reference|examples)\.test\.js$)'

case "${1:-}" in
  '') exec jest "^(?!.*$command_tests)" ;;
  --command) exec jest "$command_tests" ;;
  *) exec jest "$@" ;;
esac
