#!/usr/bin/env bash
# Usage: tarball.sh [TARBALL]. Checks what users get. Without an argument it packs the working tree,
# with the addon that node-gyp has built for the tests as its prebuild.
given=${1:+$(cd "${INIT_CWD:-.}" && realpath "$1")}
source "$(dirname "$0")/common.sh"
bash scripts/setup.sh build package
make_outside
tarball=${given:-$outside/package.tgz}
if [[ -z "$given" ]]; then
  bash scripts/build.sh
  pack_with build/Release/gobject_host.node
fi

echo 'publint and are-the-types-wrong'
"$tools/publint" run "$tarball" --strict
"$tools/attw" "$tarball" --format ascii --no-summary >"$outside/log" || fail "$(cat "$outside/log")"

echo 'The tarball, with no install scripts and no compiler'
mkdir "$outside/bin"
for tool in node npm sh; do ln -s "$(command -v $tool)" "$outside/bin"; done
make_application prebuilt
cd "$outside/prebuilt"
PATH=$outside/bin npm install --loglevel=error --prefer-offline --ignore-scripts "$tarball"
PATH=$outside/bin npm test --silent

echo 'Its install script, which must take the prebuild'
installed=$PWD/node_modules/gobject-host
PATH=$outside/bin npm explore gobject-host -- npm run --silent install
[[ ! -e "$installed/build" ]] || fail 'It compiled although there is a prebuild.'

# Unoptimised, since that takes a fraction of the time.
echo 'Its sources, built with cmake-js'
rm -r "$installed/prebuilds"
CXXFLAGS='-Werror -g0' "$tools/cmake-js" compile --directory "$installed" --debug \
  --CDCMAKE_CXX_FLAGS_DEBUG=-O0 --parallel "$(nproc)" &>"$outside/log" || fail "$(tail -n 60 "$outside/log")"
strip "$installed/build/Debug/gobject_host.node"
check_binary "$installed/build/Debug/gobject_host.node"
npm test --silent
