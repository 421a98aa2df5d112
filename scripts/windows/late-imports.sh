#!/usr/bin/env bash
# Usage: late-imports.sh OBJECT... Prints the assembly that stands in for the import libraries of
# Node and GLib: a slot for each symbol that the objects use, and a jump through it.
# native/platform/windows/late_imports.cc fills the slots, and says why.
set -euo pipefail
symbols=$(x86_64-w64-mingw32-nm --undefined-only --format=just-symbols "$@" | sed 's/^__imp_//' | sort -u)

# table NAME PATTERN
table() {
  local name
  echo ".data; .balign 8; .globl $1; $1:"
  for name in $(grep -E "^($2)_" <<<"$symbols"); do
    echo ".data; .globl __imp_$name; __imp_$name: .quad 0, name_$name"
    echo ".section .rdata; name_$name: .asciz \"$name\""
    echo ".text; .globl $name; $name: jmp *__imp_$name(%rip)"
  done
  echo '.data; .quad 0, 0'
}

table late_node_imports 'napi|node_api|uv'
table late_glib_imports 'g|glib'
