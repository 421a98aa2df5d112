#!/usr/bin/env bash
# Cross-builds prebuilds/win32-x64, redoing only what has changed. OPTIMIZE replaces -O2.
source "$(dirname "$0")/common.sh"
bash scripts/setup.sh build windows
bash scripts/windows/sysroot.sh

optimize=${OPTIMIZE:--O2}
out=.cache/windows-addon$optimize
prebuild=prebuilds/win32-x64/gobject-host.node
mkdir -p "$out" "${prebuild%/*}"
[[ -f "$out/gobject-host.node" ]] || echo "Building $prebuild"

CCACHE_SLOPPINESS=pch_defines,time_macros make --silent -j"$(nproc)" -f scripts/windows/addon.mk "$@" \
  OUT="$out" OPTIMIZE="$optimize" CXX="$cross_cxx" FFI_LIBS="$sysroot/lib/libffi.a" \
  GLIB_CFLAGS="$(PKG_CONFIG_PATH= PKG_CONFIG_LIBDIR=$sysroot/lib/pkgconfig sh scripts/system-flags.sh --cflags)"
$target-strip -o "$out/stripped" "$out/gobject-host.node" && mv "$out/stripped" "$prebuild"
cp "$sysroot/share/licenses/libffi" "${prebuild%/*}/LICENSE-libffi.txt"

imported=$($target-objdump -p "$prebuild" | sed -n 's/.*DLL Name: //p')
if grep -viE '^(kernel32|advapi32|msvcrt)\.dll$' <<<"$imported"; then
  fail "$prebuild must import only from Windows itself."
fi
if grep -qF "$checkout/" "$prebuild"; then fail "$prebuild holds paths of this machine."; fi
