// Preloaded into every Node under qemu-user: see scripts/package/arm64.sh.
const childProcess = require('node:child_process');

process.execPath = process.env.EMULATED_NODE;

// The tests' time limits are meant for a real processor.
const SLOWDOWN = 15;
const { spawn } = childProcess;
childProcess.spawn = (file, args, options) =>
  spawn(
    file,
    args,
    options?.timeout ? { ...options, timeout: options.timeout * SLOWDOWN } : options,
  );
