// npm's install step. On Windows there is only the prebuild, and no shell to run install.sh.
const { spawnSync } = require('node:child_process');

if (process.platform !== 'win32') {
  process.exitCode = spawnSync('sh', ['scripts/install.sh'], { stdio: 'inherit' }).status ?? 1;
}
