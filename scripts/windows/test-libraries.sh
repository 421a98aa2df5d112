#!/usr/bin/env bash
# Adds to the sysroot what the tests beyond the core need: GStreamer with the plugins that they use,
# cross-built from Debian's source packages, and typelibs.
source "$(dirname "$0")/common.sh"
bash scripts/setup.sh demo test wine-suite

# As in MSYS2, they lie beside GLib.
copy_runtime_libraries() {
  local name
  for name in libgcc_s_seh-1 libstdc++-6 libwinpthread-1; do
    cp "$($cross_cxx -print-file-name=$name.dll)" "$sysroot/bin"
  done
}

build_gstreamer() {
  enter_source gstreamer1.0
  meson_setup -Dtools=enabled -Dtracer_hooks=false
  meson install -C _build
}

build_base_plugins() {
  enter_source gst-plugins-base1.0
  meson_setup -D{app,{audio,video}testsrc,audio{convert,mixer,resample},compositor}=enabled \
    -D{playback,rawparse,tcp,typefind,videoconvertscale,volume}=enabled
  meson install -C _build
}

build_libjpeg() {
  enter_source libjpeg-turbo
  cmake -B _build -G Ninja -DCMAKE_SYSTEM_{NAME=Windows,PROCESSOR=AMD64} -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_C_COMPILER=$target-gcc-posix -DCMAKE_INSTALL_PREFIX="$sysroot" \
    -D{ENABLE_SHARED,WITH_SIMD,WITH_TURBOJPEG}=OFF
  ninja -C _build jpeg-static
  cp _build/libjpeg.a "$sysroot/lib"
  cp _build/jconfig.h j{error,morecfg,peglib}.h "$sysroot/include"
  describe_library libjpeg 2 '' -ljpeg
}

build_libvpx() {
  enter_source libvpx
  CROSS=$target- CC=$target-gcc-posix CXX=$target-g++-posix LD=$target-gcc-posix \
    ./configure --target=generic-gnu --prefix="$sysroot" \
    --disable-{vp9,optimizations,multithread,examples,tools,docs,unit-tests,dependency-tracking}
  make -j"$(nproc)" install
}

build_good_plugins() {
  enter_source gst-plugins-good1.0
  meson_setup -D{audiofx,isomp4,jpeg,law,level,matroska,rtp,rtpmanager,udp,vpx,wavenc,wavparse}=enabled
  meson install -C _build
}

build_typelibs() {
  local name girs=$sysroot/share/gir-1.0 typelibs=$sysroot/lib/girepository-1.0
  mkdir -p "$girs" "$typelibs"
  for name in {GLib,GObject,GModule,Gio}-2.0 Gst-1.0; do
    sed -E -f scripts/windows/gir.sed "/usr/share/gir-1.0/$name.gir" >"$girs/$name.gir"
    node scripts/windows/drop-missing.js "$girs/$name.gir" "$sysroot"/bin/libg*.dll
    g-ir-compiler --includedir "$girs" "$girs/$name.gir" -o "$typelibs/$name.typelib"
  done
  # Tests ask this package for the typelibs, and for the sources of the conformance libraries.
  printf 'gidatadir=%s\ntypelibdir=%s\nName: gi\nDescription: gi\nVersion: 1\n' \
    "$(pkg-config --variable=gidatadir gobject-introspection-1.0)" "$typelibs" \
    >"$sysroot/lib/pkgconfig/gobject-introspection-1.0.pc"
}

once copy_runtime_libraries
once build_gstreamer
once build_base_plugins
once build_libjpeg
once build_libvpx
once build_good_plugins
once build_typelibs scripts/windows/{gir.sed,drop-missing.js}

link_package @rolldown/binding-win32-x64-msvc
