#!/bin/sh
# Compiles the addon for install.js, when no prebuild loads.

# A checkout that is only getting its own dependencies may have no headers yet, and the clone that
# npm makes of a git URL is thrown away.
if [ -d lib ] && [ "${npm_config_local_prefix:-}" -ef . ]; then
  echo 'In a checkout, npm start, npm test or npm run build compiles the addon.'
  exit
fi

# node-gyp would stop at the first tool that it lacks, and name no package.
if ! sh scripts/system-flags.sh --node-gyp; then
  # prebuilds/ always has its README. The prebuilds themselves are in its subfolders.
  ! ls -d prebuilds/*/ >/dev/null 2>&1 ||
    echo 'A prebuild for this machine needs no compiler, only the packages libglib2.0-0 and libffi8.' >&2
  exit 1
fi
JOBS=${JOBS:-max} exec node-gyp-build
