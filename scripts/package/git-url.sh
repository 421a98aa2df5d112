#!/usr/bin/env bash
# Installs the last commit as a dependency, from a git URL and then from a path. Each compiles.
source "$(dirname "$0")/common.sh"
bash scripts/setup.sh build package
make_outside
git clone --quiet . "$outside/clone"

# install_from NAME SOURCE
install_from() {
  echo "Installing from $2"
  make_application "$1"
  cd "$outside/$1"
  npm install --foreground-scripts --prefer-offline "$2" &>log || fail "$(tail -n 60 log)"
  [[ -f node_modules/gobject-host/build/Release/gobject_host.node ]] || fail "$(tail -n 60 log)"
  npm test --silent
}

install_from by-url "git+file://$outside/clone"
npm ci --prefix "$outside/clone" --prefer-offline --loglevel=error >/dev/null
install_from by-path "$outside/clone"
