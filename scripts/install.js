// npm's install step: takes a prebuild if one loads, and else has install.sh compile the addon.
// The first step needs no shell, because Windows has none.
const { spawnSync } = require('node:child_process');

function hasAddon() {
  if (process.env.npm_config_build_from_source === 'true') return false;
  // In a process of its own, because a file for another system may crash when it is loaded.
  return spawnSync(process.execPath, ['-e', "require('node-gyp-build')('.')"]).status === 0;
}

if (!hasAddon()) {
  const { error, status } = spawnSync('sh', ['scripts/install.sh'], { stdio: 'inherit' });
  if (error) {
    console.error(
      'This copy of gobject-host has no addon for this machine, and there is no sh to compile one. ' +
        'On Windows, install a package that has the prebuild win32-x64: see docs/windows.md.',
    );
  }
  process.exitCode = status ?? 1;
}
