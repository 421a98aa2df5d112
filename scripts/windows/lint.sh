#!/usr/bin/env bash
# Usage: lint.sh [FILE...]. Runs clang-tidy on the C and C++ that is for Windows alone.
source "$(dirname "$0")/common.sh"
bash scripts/setup.sh build lint windows
bash scripts/windows/sysroot.sh

files=("$@")
(($#)) || files=(native/platform/windows/*.cc {scripts,test/fixtures}/windows/*.c)
library=$($cross_cxx -print-file-name=include)/c++
tidy() {
  printf '%s\n' "${files[@]}" | { grep "\.$1$" || true; } |
    xargs -r -P"$(nproc)" -I{} clang-tidy --quiet {} -- --target=$target -D_WIN32_WINNT=0x0A00 \
      -isystem node_modules/node-api-headers/include \
      $(cross_pkg_config --cflags-only-I gobject-2.0 | sed 's/-I/-isystem /g') "${@:2}" \
      2> >(grep -v 'warnings\? generated' >&2)
}
tidy cc -std=c++17 -Inative -isystem "$library" -isystem "$library/$target"
tidy c -fms-extensions
