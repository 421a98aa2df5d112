#!/usr/bin/env bash
# Stands in for g-ir-scanner.exe, with its arguments. The scanner runs the library that it describes,
# so this builds the C files once more for Linux, scans that build and converts the result.
set -euo pipefail
sources=() defines=()
for word; do
  case $word in
    --library=*) library=lib${word#*=}.so ;;
    --output=*) output=${word#*=} ;;
    -D*) defines+=("$word") ;;
    *.c) sources+=("$word") ;;
  esac
done
# shellcheck disable=SC2046
cc -w -shared -fPIC -o "$library" "${defines[@]}" "${sources[@]}" $(pkg-config --cflags --libs gio-2.0)
g-ir-scanner "$@"
rm "$library"
sed -Ei -f "$(dirname "$0")/gir.sed" "$output"
