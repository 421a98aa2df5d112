#!/usr/bin/env bash
# Cross-builds libffi and GLib from Debian's source packages. GLib is for tests and for its headers,
# and is never shipped, so it is not optimised.
source "$(dirname "$0")/common.sh"

# Static, and optimised: the addon carries libffi, because its DLL has no fixed name on Windows.
build_libffi() {
  enter_source libffi
  ./configure --host=$target --prefix="$sysroot" --disable-shared --disable-docs \
    --disable-multi-os-directory --disable-dependency-tracking CC="$cross_cc" CFLAGS=-O2
  make -j"$(nproc)" install
  install -D -m 644 LICENSE "$sysroot/share/licenses/libffi"
}

# By the recipe of its NON-AUTOTOOLS-BUILD, which takes a tenth of the time of `configure`.
build_pcre2() {
  enter_source pcre2 && cd src
  cp config.h.generic config.h && cp pcre2.h.generic pcre2.h
  cp pcre2_chartables.c.dist pcre2_chartables.c
  printf '%s\n' pcre2_*.c | grep -vE 'dftables|fuzzsupport|jit_(match|misc|test)|printint|ucptables' |
    xargs -P"$(nproc)" -n1 $cross_cc -c -I. \
      -DHAVE_CONFIG_H -DPCRE2_CODE_UNIT_WIDTH=8 -DPCRE2_STATIC -DSUPPORT_UNICODE
  $target-ar rcs "$sysroot/lib/libpcre2-8.a" ./*.o
  cp pcre2.h "$sysroot/include"
  describe_library libpcre2-8 "$(sed -n 's/^#define PACKAGE_VERSION "\(.*\)"/\1/p' config.h)" \
    -DPCRE2_STATIC -lpcre2-8
}

build_glib() {
  mkdir -p "$sysroot/bin"
  cp /usr/$target/lib/zlib1.dll "$sysroot/bin"
  describe_library zlib 1 '' -lz
  # Meson wants to link ngettext, though the header leaves no call to it.
  cp scripts/windows/libintl.h "$sysroot/include"
  echo 'void ngettext(void) {}' | $cross_cc -fno-builtin -xc -c - -o "$cache/intl.o"
  $target-ar rcs "$sysroot/lib/libintl.a" "$cache/intl.o"
  enter_source glib2.0
  meson_setup -Dtests=false -Dxattr=false -Dglib_debug=disabled
  meson install -C _build
}

# MSVC's builds differ for us only in their file names, so the DLLs are copied and renamed.
copy_glib_with_msvc_names() {
  local file name folder=$cache/msvc-names
  rm -rf "$folder" && mkdir "$folder" && cp "$sysroot/bin/zlib1.dll" "$folder"
  for file in "$sysroot"/bin/libg*-2.0-0.dll; do
    name=${file##*/lib}
    LC_ALL=C sed -E 's/lib(g[a-z]+-2\.0-0\.dll)/\1\x00\x00\x00/g' "$file" >"$folder/$name"
  done
}

once build_libffi
once build_pcre2
once build_glib scripts/windows/libintl.h
once copy_glib_with_msvc_names "$cache/build_glib.done"
