#!/usr/bin/env bash
# Usage: fuzz.sh [SECONDS]. Fuzzes the ELF reader and patcher, and the typelib reader.
# An ELF input that fails is saved in .cache/fuzz, and `.cache/fuzz/fuzzer FILE` runs it again.
set -euo pipefail
cd "$(dirname "$0")/../.."
bash scripts/setup.sh build fuzz

work=.cache/fuzz
mkdir -p $work/{seeds,corpus,planted}

# Without debug information and padding, nearly every byte of a seed matters to the reader.
seed() {
  # shellcheck disable=SC2046
  cc -O1 -s -shared -fPIC -Wl,-z,noseparate-code,-z,norelro "test/fixtures/$2.c" "${@:3}" \
    -o "$work/seeds/lib$1.so" $(pkg-config --cflags --libs gobject-2.0 gmodule-2.0)
}
seed counter counter
seed rough rough -Wl,--hash-style=sysv
seed twin twin -fvisibility=hidden -fno-plt -Wl,-z,now
seed helper helper '-Wl,-soname,$ORIGIN/libhelper.so'
seed runpath uses-helper -L$work/seeds -lhelper '-Wl,-rpath,$ORIGIN:/opt'
seed rpath uses-helper -L$work/seeds -lhelper '-Wl,--disable-new-dtags,-rpath,${ORIGIN}/lib'

compile() {
  clang++ -std=c++17 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
    -D_GLIBCXX_ASSERTIONS -Inative "$@"
}
compile -c test/fixtures/elf-fuzzer.cc -o $work/entry.o &
compile -c native/platform/linux/elf_copy.cc -o $work/copy.o
wait $!
compile $work/{entry,copy}.o native/platform/linux/elf_file.cc -o $work/fuzzer &
# The same reader, less its check that an element lies inside its table.
sed '/if (index >= table.size() \/ sizeof(T))/d' native/platform/linux/elf_file.cc >$work/planted/reader.cc
compile $work/{entry,copy}.o $work/planted/reader.cc -o $work/planted/fuzzer
wait $!

options=(-max_len=32768 -timeout=10 -malloc_limit_mb=256 -use_value_profile=1)
if $work/planted/fuzzer "${options[@]}" -seed=1 -runs=1000000 -artifact_prefix=$work/planted/ \
  "$(mktemp -d $work/planted/corpus.XXXXXX)" $work/seeds &>$work/planted/log ||
  ! grep -q 'SUMMARY: AddressSanitizer' $work/planted/log; then
  echo "The fuzzer missed a planted fault: see $work/planted/log." >&2
  exit 1
fi
rm -r $work/planted/*
echo 'Caught: a planted read out of bounds'

if ! $work/fuzzer "${options[@]}" -max_total_time="${1:-300}" -artifact_prefix=$work/ \
  $work/corpus $work/seeds &>$work/log; then
  tail -n 60 $work/log >&2
  exit 1
fi
tail -n 2 $work/log

# The typelib reader is JavaScript, so it has a fuzzer of its own.
bash scripts/setup.sh build test
npm run --silent build
node test/introspection/fuzz.js "${1:-300}"
