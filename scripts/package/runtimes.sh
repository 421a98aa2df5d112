#!/usr/bin/env bash
# Usage: runtimes.sh [RUNTIME...] [-- JEST ARGUMENT...]. Runs the suite against one binary, the
# prebuild, on each version of Node. The runtimes `bun` and `deno` get a tour of the features.
source "$(dirname "$0")/common.sh"
runtimes=()
while (($#)) && [[ "$1" != -- ]]; do runtimes+=("$1") && shift; done
((${#runtimes[@]})) || runtimes=(20 22 24 latest bun deno)

bash scripts/setup.sh build demo test
ensure_prebuild "$native_arch"
bash scripts/build-js.sh

# A copy of the checkout, in which the prebuild stands where the tests expect the addon.
copy=$checkout/.cache/runtimes/checkout
copy_checkout "$copy"
cp -r dist "$copy"
install -D "$(prebuild_of "$native_arch")" "$copy/build/Release/gobject_host.node"
mkdir "$copy/.cache" && ln -s "$checkout/.cache/debian" "$copy/.cache"
cd "$copy"

run_on() {
  local folder
  case $1 in
    bun)
      folder=$(fetch_runtime "@oven/bun-linux-${native_arch/arm64/aarch64}@latest") &&
        node test/package/tour.mjs "$folder/bin/bun" run
      ;;
    deno)
      folder=$(fetch_runtime "@deno/linux-$native_arch-glibc@latest") &&
        node test/package/tour.mjs "$folder/deno" run --allow-all
      ;;
    *)
      folder=$(fetch_runtime "node-linux-$native_arch@$1") && "$folder/bin/node" --version &&
        PATH=$folder/bin:$PATH node "$tools/jest" "${@:3}"
      ;;
  esac
}

failed=()
for runtime in "${runtimes[@]}"; do run_on "$runtime" "$@" || failed+=("$runtime"); done
((${#failed[@]} == 0)) || fail "Failed on: ${failed[*]}"
echo "Passed on: ${runtimes[*]}"
