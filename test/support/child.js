// Runs whatever could crash or hang in a process of its own, under a time limit.
const { spawn } = require('node:child_process');
const v8 = require('node:v8');
const { root } = require('./fixtures');
const system = require('./system');

const sanitizer = ['ASAN_OPTIONS', 'TSAN_OPTIONS'].find((name) => process.env[name]);

/** Under a sanitizer, puts the test's name into those of the child's reports. */
function reportNaming() {
  const name = globalThis.expect?.getState().currentTestName;
  if (!sanitizer || !name) return {};
  return {
    [sanitizer]: `${process.env[sanitizer]}:log_suffix=.${name.replace(/\W+/g, '-').slice(0, 80)}`,
  };
}

/** Runs Node and resolves to `{ code, signal, stdout, stderr, result }`, however it ends. */
function runNode(args, { timeout = 60_000, env = {}, cwd = root } = {}) {
  const child = spawn(process.execPath, args, {
    cwd,
    env: { ...process.env, G_DEBUG: 'fatal-criticals', ...reportNaming(), ...env },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    timeout: sanitizer ? timeout * 8 : timeout,
    killSignal: 'SIGKILL',
  });
  const streams = [1, 2, 3].map((fd) => child.stdio[fd].toArray().then(Buffer.concat));
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', async (code, signal) => {
      const [stdout, stderr, result] = await Promise.all(streams);
      resolve({
        code,
        signal,
        stdout: stdout.toString(),
        stderr: stderr.toString(),
        result: result.length > 0 ? v8.deserialize(result) : undefined,
      });
    });
  });
}

/**
 * As runNode, for `script(host, input, tools)`. The script is sent as text, so it sees none of the
 * test's variables. `host` is the package, loaded on first use; `tools` is ./tools.js.
 */
function runScript(script, input, options) {
  const main = `
    const host = new Proxy({}, { get: (_, name) => require('gobject-host')[name] });
    Promise.resolve((${script})(host, ${JSON.stringify(input)}, require(${JSON.stringify(require.resolve('./tools'))})))
      .then((result) => require('node:fs').writeFileSync(3, require('node:v8').serialize([result])));`;
  return runNode(['--expose-gc', '-e', main], options).then((run) => ({
    ...run,
    finished: run.result !== undefined,
    result: run.result?.[0],
  }));
}

/** The script's result. It must finish, exit with 0 and print nothing on stderr. */
async function inChild(script, input, options) {
  const { code, signal, stderr, finished, result } = await runScript(script, input, options);
  expect({ code, signal, stderr, finished }).toEqual({
    code: 0,
    signal: null,
    stderr: '',
    finished: true,
  });
  return result;
}

/** For a fixture that is an addon of this Node. */
const nodeHeaderFlags = system.addonFlags();

module.exports = { nodeHeaderFlags, runNode, runScript, inChild, sanitizer };
