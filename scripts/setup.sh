#!/usr/bin/env bash
# Installs what a checkout lacks: the Debian packages listed in scripts/packages/GROUP*.txt for
# each GROUP given, and node_modules. No npm life-cycle script calls this, so it never runs when
# the package is installed as a dependency.
set -euo pipefail
cd "$(dirname "$0")/.."

wanted_packages() {
  for group in "$@"; do cat scripts/packages/"$group"*.txt; done | sed 's/#.*//' | xargs -n1 | sort -u
}

install_system_packages() {
  local wanted installed missing
  wanted=$(wanted_packages "$@")
  if ! command -v dpkg-query >/dev/null; then
    pkg-config --exists gobject-2.0 gmodule-2.0 gthread-2.0 libffi && return
    echo "This system has no apt. Install its equivalents of:" $wanted >&2
    exit 1
  fi
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p' | sort -u)
  missing=$(comm -23 <(echo "$wanted") <(echo "$installed") | xargs)
  [[ -n "$missing" ]] || return 0

  local as_root=()
  if [[ "$(id -u)" != 0 ]]; then
    if ! sudo -n true 2>/dev/null; then
      echo 'System packages are missing. Run this, then try again:' >&2
      echo "  sudo apt-get update && sudo apt-get install --no-install-recommends $missing" >&2
      exit 1
    fi
    as_root=(sudo -n)
  fi
  echo "Installing system packages: $missing"
  "${as_root[@]}" apt-get update -qq
  # shellcheck disable=SC2086
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends $missing >/dev/null
}

install_node_modules() {
  local stamp=node_modules/.installed-from lock
  lock=$(cksum <package-lock.json)
  [[ "$(cat "$stamp" 2>/dev/null)" != "$lock" ]] || return 0
  echo 'Installing node_modules'
  npm ci --ignore-scripts --include=dev --loglevel=error
  echo "$lock" >"$stamp"
}

install_system_packages "$@"
install_node_modules
