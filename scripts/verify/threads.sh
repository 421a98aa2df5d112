#!/usr/bin/env bash
# Usage: threads.sh [JEST ARGUMENT...]. Runs the tests that use threads under ThreadSanitizer.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/verify/sanitized.sh

build_copy threads -fsanitize=thread -O1
# shellcheck disable=SC2046
cc -O1 -g -shared -fPIC scripts/verify/glib-order.c -o .cache/glib-order.so \
  -Wl,--no-as-needed $(pkg-config --cflags --libs gobject-2.0)
preload="$(cc -print-file-name=libtsan.so):$PWD/.cache/glib-order.so"

export TSAN_OPTIONS="log_path='$reports/report':exitcode=0:handle_segv=0:atexit_sleep_ms=0"
TSAN_OPTIONS+=":symbolize=0:stack_trace_format='    #%n (%m+%o)'"
# Node and GLib order their own calls of malloc() and memcpy() by atomics that cannot be seen.
TSAN_OPTIONS+=":ignore_interceptors_accesses=1"
# Threads outlive exit() on purpose, and locks are handed from one thread to another.
TSAN_OPTIONS+=":report_thread_leaks=0:report_signal_unsafe=0"

expect_clean call_planted nothing
expect_report race 'data race'

(($#)) || set -- test/{thread,loop,call/{async,meddling},object/lifetime,single-init,define/threads,log}
# The preload puts GLib into the global scope, which is just what one test looks for.
expect_clean sanitized_jest "$@" --testNamePattern '^(?!only global: true puts)'
echo 'No data race and no lock taken out of order.'
