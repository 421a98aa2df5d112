#!/usr/bin/env bash
# Usage: memory.sh [JEST ARGUMENT...]. Runs the tests under AddressSanitizer, LeakSanitizer and UBSan.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/verify/sanitized.sh

build_copy memory -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
preload=$(cc -print-file-name=libasan.so)

# The compiler and other tools inherit the preload. Only Node's processes are searched for leaks.
echo detect_leaks=1 >".cache/$(basename "$(node -p process.execPath)").options"
# Tests judge exit codes and signals, so neither a leak nor a crash may change them.
export ASAN_OPTIONS="log_path='$reports/report':exitcode=0:abort_on_error=1:handle_segv=0"
# Some measure the growth of memory, of which the quarantine for freed blocks is a part.
ASAN_OPTIONS+=:quarantine_size_mb=16
# GCC 12's LeakSanitizer guesses the bounds of a thread's dynamic TLS, and crashes on a wrong guess.
ASAN_OPTIONS+=:intercept_tls_get_addr=0
ASAN_OPTIONS+=":symbolize=0:detect_leaks=0:include_if_exists='$PWD/.cache/%b.options'"
export UBSAN_OPTIONS="log_path='$reports/report':abort_on_error=1:print_stacktrace=1:symbolize=0"

# GStreamer leaks its record of each plugin that is loaded by another spelling of its path.
GST_PLUGIN_SYSTEM_PATH=$(realpath "$(pkg-config --variable=pluginsdir gstreamer-1.0)")
export GST_PLUGIN_SYSTEM_PATH GST_REGISTRY=$PWD/.cache/gstreamer-registry
gst-inspect-1.0 coreelements >/dev/null

expect_clean call_planted nothing
expect_report use_after_free heap-use-after-free
expect_report overflow 'signed integer overflow'
expect_report leak 'Direct leak'

# The plugins of the tests that are left out misuse memory on purpose, and this run would blame us.
expect_clean sanitized_jest "$@" --modulePathIgnorePatterns='test/cli/linux/(careless|sanitizers)' \
  --testNamePattern '^(?!a plugin that was built with AddressSanitizer)'
echo 'No memory error, no undefined behaviour and no leak.'
