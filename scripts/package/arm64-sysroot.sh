# Sourced to cross-compile: unpacks arm64's GLib under .cache, and points the tools at it. apt gets
# a state of its own, so the system never learns of a second architecture.
bash scripts/setup.sh build arm64
sysroot=$PWD/.cache/arm64/sysroot

unpack_sysroot() {
  local state=$PWD/.cache/arm64/apt archive link
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=true
    -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state")
  echo 'Unpacking GLib for arm64'
  rm -rf "$state" && mkdir -p "$state"/{lists,archives}/partial && touch "$state/status"
  "${apt[@]}" update
  "${apt[@]}" install --download-only --no-install-recommends -y \
    libglib2.0-dev libffi-dev libstdc++6 libatomic1 glib-networking >/dev/null
  for archive in "$state"/archives/*.deb; do dpkg-deb -x "$archive" "$state/root"; done
  # An absolute link would lead out of the sysroot.
  find "$state/root" -lname '/*' | while read -r link; do
    ln -sfnr "$state/root$(readlink "$link")" "$link"
  done
  mv "$state/root" "$sysroot" && rm -rf "$state"
}
[[ -d "$sysroot" ]] || unpack_sysroot

export CC="aarch64-linux-gnu-gcc --sysroot=$sysroot" CXX="aarch64-linux-gnu-g++ --sysroot=$sysroot"
export PKG_CONFIG_SYSROOT_DIR=$sysroot PKG_CONFIG_PATH=
export PKG_CONFIG_LIBDIR=$sysroot/usr/lib/aarch64-linux-gnu/pkgconfig:$sysroot/usr/share/pkgconfig
export PREBUILD_STRIP_BIN=aarch64-linux-gnu-strip
