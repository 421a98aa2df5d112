#!/bin/sh
# npm's install step: takes a prebuild if one loads, and else compiles.

# A checkout that is only getting its own dependencies may have no headers yet, and the clone that
# npm makes of a git URL is thrown away.
if [ -d lib ] && [ "${npm_config_local_prefix:-}" -ef . ]; then
  echo 'In a checkout, npm start, npm test or npm run build compiles the addon.'
  exit
fi
JOBS=${JOBS:-max} exec node-gyp-build
