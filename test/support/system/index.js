// What the tests must know about the operating system that they run on.
module.exports = process.platform === 'win32' ? require('./windows') : require('./linux');
