#!/usr/bin/env bash
# Usage: lint.sh [--fix] [FILE...]. Checks the files given, or all; --fix only formats them.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH="$PWD/node_modules/.bin:$PATH"

fix=false
if [[ "${1:-}" == --fix ]]; then fix=true && shift; fi
if (($#)); then files=$(find "$@" -type f); else
  files=$(git ls-files --cached --others --exclude-standard | xargs ls -d 2>/dev/null || true)
fi
matching() { grep -E "\.($1)$" <<<"$files" || true; }

if $fix; then
  matching 'c|cc|h' | xargs -r clang-format -i
  matching 'ts|mts|js|mjs|json|md' | xargs -r prettier --log-level warn --write
  exit
fi

echo 'Prettier' && matching 'ts|mts|js|mjs|json|md' | xargs -r prettier --log-level warn --check
echo 'clang-format' && matching 'c|cc|h' | xargs -r clang-format --dry-run --Werror
echo 'tsc' && bash scripts/build-js.sh
for project in examples bench; do tsc -p $project; done
echo 'ESLint' && matching 'ts|mts|js|mjs' | xargs -r eslint --max-warnings 0 --no-warn-ignored

# Other people's headers count as system headers, so that only our code is judged.
system_flags() { pkg-config --cflags-only-I "$@" | sed 's/-I/-isystem /g'; }
node_headers="-isystem $(dirname "$(dirname "$(command -v node)")")/include/node"
tidy() { xargs -r -P"$(nproc)" -I{} clang-tidy --quiet {} -- "$@" 2> >(grep -v 'warnings\? generated' >&2); }
# scripts/windows/lint.sh has the headers for the rest.
for_linux() { grep -v /windows/ || true; }
echo 'clang-tidy'
# shellcheck disable=SC2046,SC2086
matching cc | for_linux | tidy -std=c++17 -Inative -isystem node_modules/node-addon-api $node_headers \
  -DNAPI_VERSION=8 -DNAPI_CPP_EXCEPTIONS $(system_flags gobject-2.0 libffi)
# shellcheck disable=SC2046,SC2086
matching c | for_linux | tidy -Itest/fixtures $node_headers $(system_flags gio-2.0 gstreamer-base-1.0)
