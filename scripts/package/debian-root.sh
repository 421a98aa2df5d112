# Sourced by the scripts that need another system: a minimal Debian with this machine's Node and npm.

# make_root SUITE FOLDER
make_root() {
  if [[ "$(id -u)" != 0 ]]; then
    echo 'This check makes a chroot, so it must run as root.' >&2
    exit 1
  fi
  bash scripts/setup.sh chroot
  [[ ! -f "$2/.complete" ]] || return 0
  echo "Installing Debian $1 in $2"
  rm -rf "$2" && mkdir -p "$2"
  debootstrap --variant=minbase "$1" "$2" >"$2.log"
  touch "$2/.complete"
}

# Its mounts belong to a namespace of its own, so none is left behind.
mount_and_enter() {
  local root=$1 prefix npm file
  lend() {
    [[ -e "$1" ]] || return 0
    if [[ -d "$1" ]]; then mkdir -p "$root$2"; else mkdir -p "$root${2%/*}" && touch "$root$2"; fi
    mount --bind -o ro "$1" "$root$2"
  }
  # A root that is no mount point has no line in /proc/self/mountinfo.
  mount --bind "$root" "$root"
  mount -t proc proc "$root/proc"
  mount --rbind /dev "$root/dev"
  mount --rbind /sys "$root/sys"
  for file in /etc/hosts /etc/resolv.conf; do cp --remove-destination "$file" "$root$file"; done
  apt-config dump Acquire | sed -nE '/Check-|[Pp]roxy/p' >"$root/etc/apt/apt.conf.d/99host"
  printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$root/usr/sbin/policy-rc.d"

  prefix=$(node -p 'path.resolve(process.execPath, "../..")')
  npm=$(dirname "$(dirname "$(realpath "$(command -v npm)")")")
  lend "$prefix/bin/node" /usr/bin/node
  lend "$prefix/include/node" /usr/include/node
  lend "$npm" /usr/lib/node_modules/npm
  ln -sf ../lib/node_modules/npm/bin/npm-cli.js "$root/usr/bin/npm"
  lend "$(npm config get userconfig)" /root/.npmrc
  lend "$(npm config get globalconfig)" /usr/etc/npmrc
  local settings=(HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin npm_config_nodedir=/usr)
  file=$(npm config get cafile)
  if [[ -f "$file" ]]; then
    lend "$file" /etc/host-authorities.crt
    settings+=(npm_config_cafile=/etc/host-authorities.crt)
  fi
  # The shell stays as process 1, to reap orphans.
  exec chroot "$root" env -i "${settings[@]}" bash -euo pipefail -c "$2"$'\nexit' bash "${@:3}"
}

# in_root FOLDER SCRIPT [ARGUMENT...]
in_root() {
  unshare --mount --pid --fork --kill-child bash -euo pipefail \
    -c "$(declare -f mount_and_enter); mount_and_enter \"\$@\"" bash "$(realpath "$1")" "${@:2}"
}
