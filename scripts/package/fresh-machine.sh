#!/usr/bin/env bash
# Follows the instructions in a new, minimal Debian 12 that has only Node and npm: first as a user
# of the tarball, then in a clone of the last commit.
source "$(dirname "$0")/common.sh"
source scripts/package/debian-root.sh
bash scripts/setup.sh build
make_root bookworm .cache/roots/bookworm
ensure_prebuild "$native_arch"
make_outside
pack_with "$(prebuild_of "$native_arch")"
make_application application

root=.cache/roots/fresh
rm -rf $root && cp -a .cache/roots/bookworm $root
cp -r "$outside"/{application,package.tgz} $root/srv
git clone --quiet --no-hardlinks . $root/srv/clone

# must_say TEXT COMMAND: the command fails, and its output has the text.
must_say() {
  if in_root $root "$2" &>"$outside/log"; then fail "This should have failed: $2"; fi
  grep -F -- "$1" "$outside/log" || fail "$(cat "$outside/log")"
}
system_packages() { cksum <$root/var/lib/dpkg/status; }

echo '== As a dependency, it installs nothing and names what is missing'
before=$(system_packages)
must_say 'apt-get install g++ make pkgconf libglib2.0-dev' 'cd /srv/application && npm install ../package.tgz'
in_root $root 'cd /srv/application && npm install --ignore-scripts ../package.tgz'
must_say 'apt-get install libglib2.0-0' 'cd /srv/application && npm test'
[[ "$(system_packages)" == "$before" ]] || fail 'Installing the package changed the system.'

echo '== With that library and no compiler, the prebuild runs'
in_root $root '
  apt-get update -qq && apt-get install -qq -y --no-install-recommends libglib2.0-0 &>/dev/null
  cd /srv/application && rm -r node_modules && npm install && npm test --silent'

echo '== In a clone, a user who is not root is given the command'
mv $root/srv/clone "$outside"
rm -rf $root && cp -a .cache/roots/bookworm $root && mv "$outside/clone" $root/srv
must_say 'sudo apt-get update && sudo apt-get install --no-install-recommends g++' \
  'cd /srv/clone && HOME=/tmp setpriv --reuid 65534 --regid 65534 --clear-groups npm start'

echo '== For root, npm start alone is enough'
in_root $root '
  cd /srv/clone
  npm start 2>&1 | while IFS= read -r line; do printf "%4d s  %s\n" $SECONDS "$line"; done
  SECONDS=0 && npm start >/dev/null && echo "Again, with nothing missing: $SECONDS s"'
rm -rf $root
