#!/bin/sh
# Usage: system-flags.sh --cflags|--libs|--node-gyp. Prints the flags for the system's GLib and
# libffi, or says what to install. The last only checks, and for node-gyp's tools too.

# g_module_open_full and G_TYPE_FLAG_FINAL came with this version.
oldest=70
libraries='gobject-2.0 gmodule-2.0 gthread-2.0 libffi'
pkg_config=${PKG_CONFIG:-pkg-config}

refuse() {
  cat >&2 <<END

gobject-host cannot be compiled: $1.
It needs g++, make, pkg-config, Python, and the headers of libffi and of GLib 2.$oldest or later.
  Debian, Ubuntu: sudo apt-get install g++ make pkgconf libglib2.0-dev libffi-dev python3
  Fedora:         sudo dnf install gcc-c++ make pkgconf glib2-devel libffi-devel python3

END
  exit 1
}

command -v "$pkg_config" >/dev/null || refuse "there is no $pkg_config"
for library in $libraries; do
  "$pkg_config" --exists "$library" || refuse "pkg-config does not find $library"
done
"$pkg_config" --atleast-version=2.$oldest gobject-2.0 ||
  refuse "this system has GLib $("$pkg_config" --modversion gobject-2.0)"
compiler=${CXX:-c++}
command -v "${compiler%% *}" >/dev/null || refuse "there is no compiler named ${compiler%% *}"

if [ "$1" = --node-gyp ]; then
  command -v "${MAKE:-make}" >/dev/null || refuse 'there is no make'
  [ -n "${npm_config_python:-}${PYTHON:-}${NODE_GYP_FORCE_PYTHON:-}" ] ||
    command -v python3 >/dev/null || command -v python >/dev/null || refuse 'there is no Python'
  exit 0
fi

# With these, a call to anything newer is a warning, and our own builds make warnings errors.
if [ "$1" = --cflags ]; then
  printf -- '-DGLIB_VERSION_%s=GLIB_VERSION_2_%s ' MIN_REQUIRED $oldest MAX_ALLOWED $oldest
fi
# shellcheck disable=SC2086
exec "$pkg_config" "$1" $libraries
