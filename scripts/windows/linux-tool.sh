#!/usr/bin/env bash
# Usage: linux-tool.sh FOLDER. The Linux half of linux-tool.c: runs the cross tool that the request
# in FOLDER names, with Windows' paths turned into Linux's and back.
export PATH=$LINUX_TOOL_PATH TMPDIR=/tmp

# A path may follow an option, as in -IZ:\include or -Wl,--out-implib,Z:\libfoo.dll.a.
to_linux() {
  local word=${1#\\\\?\\}
  if [[ "$word" =~ ^(-[A-Za-z]|.*[,=:@])?([A-Za-z]):([\\/].*)$ ]]; then
    local drive=$WINEPREFIX/dosdevices/${BASH_REMATCH[2],}:
    [[ "$drive" != *z: ]] || drive=
    word=${BASH_REMATCH[1]}$drive${BASH_REMATCH[3]//\\//}
  fi
  printf '%s\0' "$word"
}

IFS= read -rd '' folder < <(to_linux "$1")
mapfile -d '' words < <(while IFS= read -rd '' word; do to_linux "$word"; done <"$folder/request")
tool=$(basename "${words[0]}" .exe)
case $tool in
  gcc | g++) command=("x86_64-w64-mingw32-$tool-posix") ;;
  ar | dlltool | objdump) command=("x86_64-w64-mingw32-$tool") ;;
  pkg-config) command=(env PKG_CONFIG_LIBDIR="$LINUX_TOOL_SYSROOT/lib/pkgconfig" pkg-config) ;;
  g-ir-scanner) command=(bash "${0%/*}/g-ir-scanner.sh") ;;
  g-ir-compiler) command=(g-ir-compiler --includedir "$LINUX_TOOL_SYSROOT/share/gir-1.0") ;;
  g-ir-generate) command=(g-ir-generate --includedir "$LINUX_TOOL_SYSROOT/lib/girepository-1.0") ;;
  *) command=("$tool") ;;
esac

to_windows() {
  if [[ $tool =~ ^(gcc|g\+\+|pkg-config)$ ]]; then sed -E 's#(^| |-[IL])/#\1Z:/#g'; else cat; fi
}

"${command[@]}" "${words[@]:1}" </dev/null 2>"$folder/stderr" | to_windows >"$folder/stdout"
echo "${PIPESTATUS[0]}" >"$folder/partial" && mv "$folder/partial" "$folder/status"
