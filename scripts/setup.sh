#!/usr/bin/env bash
# Installs what a checkout lacks: the Debian packages listed in scripts/packages/GROUP*.txt for
# each GROUP given, and node_modules. Those in GROUP*.unpack are only unpacked, into .cache/debian.
# No npm life-cycle script calls this, so it never runs when the package is a dependency.
set -euo pipefail
cd "$(dirname "$0")/.."

shopt -s nullglob

listed_packages() {
  local suffix=$1 group
  for group in "${@:2}"; do cat /dev/null scripts/packages/"$group"*."$suffix"; done |
    sed 's/#.*//' | xargs -r -n1 | sort -u
}

install_system_packages() {
  local wanted installed missing
  wanted=$(listed_packages txt "$@")
  if ! command -v dpkg-query >/dev/null; then
    pkg-config --exists gobject-2.0 gmodule-2.0 gthread-2.0 libffi && return
    echo "This system has no apt. Install its equivalents of:" $wanted >&2
    exit 1
  fi
  # Debian 13 and Ubuntu 24.04 have added t64 to the names of many libraries.
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' |
    sed -n 's/t64$//; s/^installed //p' | sort -u)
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

unpack_system_packages() {
  local target=.cache/debian wanted staging archive
  wanted=$(listed_packages unpack "$@" | xargs)
  [[ -n "$wanted" && "$(cat "$target/.unpacked" 2>/dev/null)" != "$wanted" ]] || return 0
  if ! command -v apt-get >/dev/null; then
    echo "This system has no apt. Some tests need the files of these in $target: $wanted" >&2
    return
  fi
  echo "Unpacking system packages: $wanted"
  mkdir -p .cache
  staging=$(mktemp -d "$PWD/.cache/debian.XXXXXX")
  download() {
    local name names=()
    for name in $wanted; do
      if [[ $name == lib* && -n "$(apt-cache "$@" madison "${name}t64")" ]]; then name+=t64; fi
      names+=("$name")
    done
    (cd "$staging" && apt-get -qq -o APT::Sandbox::User="$(id -un)" "$@" download "${names[@]}")
  }
  if ! download 2>/dev/null; then
    # The system's package lists are missing or old. Lists of our own need no root.
    local lists=(-o Dir::State::lists="$staging/lists" -o Dir::Cache="$staging")
    mkdir -p "$staging/lists/partial"
    apt-get -qq -o APT::Sandbox::User="$(id -un)" "${lists[@]}" update
    download "${lists[@]}"
  fi
  for archive in "$staging"/*.deb; do dpkg-deb -x "$archive" "$staging/root"; done
  echo "$wanted" >"$staging/root/.unpacked"
  rm -rf "$target" && mv "$staging/root" "$target" && rm -rf "$staging"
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
unpack_system_packages "$@"
install_node_modules
