# Sourced by memory.sh and threads.sh, which set `preload` and the sanitizers' options.
source scripts/verify/copy.sh

# build_copy NAME FLAG...: builds the checkout in .cache/NAME with these flags, and goes there.
build_copy() {
  local flags="${*:2} -fno-omit-frame-pointer -g1"
  bash scripts/setup.sh build demo test sanitize
  enter_copy "$1"
  cp -p test/fixtures/planted.cc native/core
  # As a shared library beside another sanitizer, GCC's UBSan would ignore log_path.
  local link='-static-libubsan -Wl,--exclude-libs,libubsan.a'
  # Node exports uninstrumented copies of templates, such as the one that counts a shared_ptr down.
  link+=' -Wl,-Bsymbolic-functions'
  CXXFLAGS="$flags" LDFLAGS="$flags $link" npm run --silent build
  # Reports go to files: a test may expect its child to die, or not look at what it printed.
  reports=$PWD/.cache/reports
  export G_SLICE=always-malloc G_DEBUG=gc-friendly
}

# Node itself is not instrumented, so the sanitizer's run-time has to be preloaded.
sanitized_node() {
  rm -rf "$reports" && mkdir "$reports"
  LD_PRELOAD=$preload node "$@"
}

# A worker is searched for leaks as it exits, which takes longer than Jest would wait before killing it.
sanitized_jest() {
  local output=.cache/jest-output
  sanitized_node node_modules/jest/bin/jest.js --testTimeout=600000 \
    --workerGracefulExitTimeout=600000 "$@" 2>&1 | tee "$output" || return
  if grep -q 'has been force exited' "$output"; then
    echo 'Jest killed a worker, so its report may be missing.' >&2
    return 1
  fi
}

call_planted() {
  sanitized_node -e "require('gobject-host').GModule.open('build/Release/gobject_host.node')
    .func('planted_$1', { returns: 'gint' })()"
}

judge() { node scripts/verify/judge.mjs "$reports"; }

# expect_report FAULT TEXT: that function of test/fixtures/planted.cc must give such a report.
expect_report() {
  local findings
  (call_planted "$1" || true) &>/dev/null
  if findings=$(judge) || [[ "$findings" != *"$2"* ]]; then
    echo "The planted fault '$1' went unnoticed, so a clean run would prove nothing." >&2
    exit 1
  fi
  echo "Caught: planted_$1"
}

# expect_clean COMMAND...: it must succeed, and no process that it starts may give a report.
expect_clean() {
  local status=0
  "$@" || status=$?
  judge && return $status
}
