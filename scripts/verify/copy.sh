# Sourced by the scripts that need the addon built with other flags.

# enter_copy NAME: brings a copy of the checkout in .cache/NAME up to date, and goes there.
enter_copy() {
  local origin=$PWD copy=$PWD/.cache/$1
  mkdir -p "$copy/.cache"
  # Time stamps are kept, so that only what has changed is compiled again.
  rsync -a --delete --exclude={/.git,/.cache,/build,/dist,/node_modules,/prebuilds} ./ "$copy"
  cd "$copy"
  ln -sfn "$origin/node_modules" node_modules
  ln -sfn "$origin/.cache/debian" .cache/debian
}
