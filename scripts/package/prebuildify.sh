#!/usr/bin/env bash
# Usage: prebuildify.sh [x64|arm64]. Fills prebuilds/ for one architecture, by default this machine's.
source "$(dirname "$0")/common.sh"
arch=${1:-$native_arch}
case $arch in
  "$native_arch") bash scripts/setup.sh build ;;
  arm64) source scripts/package/arm64-sysroot.sh ;;
  *) fail "This machine cannot build for $arch." ;;
esac

# prebuildify empties build/, so it gets a copy of the sources.
stage=.cache/prebuild-$arch
rm -rf "$stage" && mkdir -p "$stage"
cp -r native scripts binding.gyp package.json "$stage"
ln -s "$checkout/node_modules" "$stage/node_modules"
echo "Building $(prebuild_of "$arch")"
if ! GYP_DEFINES=werror=1 JOBS=${JOBS:-max} "$tools/prebuildify" --cwd "$stage" --napi --strip \
  --arch "$arch" --target "$(node --version)" --tag-libc &>"$stage.log"; then
  tail -n 40 "$stage.log" >&2
  exit 1
fi
check_binary "$stage/$(prebuild_of "$arch")"
install -D "$stage/$(prebuild_of "$arch")" "$(prebuild_of "$arch")"
rm -rf "$stage"
