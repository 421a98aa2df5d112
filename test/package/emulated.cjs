// Preloaded into every Node under qemu-user: see scripts/package/arm64.sh.
const childProcess = require('node:child_process');

process.execPath = process.env.EMULATED_NODE;

// The tests' time limits are meant for a real processor.
const SLOWDOWN = 15;
const slowed = (options) =>
  options?.timeout ? { ...options, timeout: options.timeout * SLOWDOWN } : options;

// A preload is built for arm64, so it must reach Node and not the launcher or qemu.
function withGuestPreload(options) {
  const { LD_PRELOAD, ...env } = options?.env ?? {};
  if (!LD_PRELOAD) return options;
  return { ...options, env: { ...env, QEMU_SET_ENV: `LD_PRELOAD=${LD_PRELOAD}` } };
}

const { spawn } = childProcess;
childProcess.spawn = (file, args, options) => spawn(file, args, withGuestPreload(slowed(options)));
