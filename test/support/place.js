const fs = require('node:fs');

/**
 * Gives the finished file `partial` its name, unless another test process has been quicker. That
 * process may have its file open, and Windows does not replace such a file.
 */
function placeOnce(partial, file) {
  try {
    fs.linkSync(partial, file);
  } catch (error) {
    if (error.code !== 'EEXIST') throw error;
  }
  fs.unlinkSync(partial);
  return file;
}

module.exports = { placeOnce };
