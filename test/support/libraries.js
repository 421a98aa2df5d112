// For tests of the loader, and for the scripts that they run in child processes.
const fs = require('node:fs');
const path = require('node:path');
const { libraryName, scratchFolder } = require('./fixtures');
const { isMapped } = require('./system');
const { until } = require('./tools');

/** Copies each file to its name in a new folder. Gives the paths by those names, and `folder`. */
function stage(files) {
  const folder = fs.realpathSync(scratchFolder());
  const staged = { folder };
  for (const [name, source] of Object.entries(files)) {
    staged[name] = path.join(folder, libraryName(name));
    fs.copyFileSync(source, staged[name]);
  }
  return staged;
}

/** As most linkers do: a new file takes the name. */
function replace(file, source) {
  fs.copyFileSync(source, `${file}.new`);
  fs.renameSync(`${file}.new`, file);
}

/** As `cp` does: the same file is emptied and filled again. */
const overwrite = (file, source) => fs.writeFileSync(file, fs.readFileSync(source));

const waitForFile = (file) => until(() => fs.existsSync(file));

/** Debian's GIO module for TLS. */
function gnutlsModule() {
  const { execFileSync } = require('node:child_process');
  const folder = execFileSync('pkg-config', ['--variable=giomoduledir', 'gio-2.0']);
  return path.join(folder.toString().trim(), 'libgiognutls.so');
}

module.exports = { stage, isMapped, replace, overwrite, waitForFile, gnutlsModule };
