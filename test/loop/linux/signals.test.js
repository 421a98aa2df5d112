// GLib and Node each get the signals that they watch. A lost one would be a hang or a death.
const { inChild, runScript } = require('../../support/child');
const { fixture } = require('../../support/fixtures');

const file = fixture('loop/signals', { packages: ['gio-2.0'] });

const withSignals = (script) => `(host, { file, input }, tools) => {
  const module = host.GModule.open(file);
  const c = (name, returns) => module.func('signals_' + name, { returns });
  const watch = (name) =>
    module.func('signals_watch', { params: ['gint'] })(require('node:os').constants.signals[name]);
  return (${script})({ ...tools, c, watch, heard: c('heard', 'gint') }, input);
}`;

test.each(['Node', 'GLib'])(
  'process.on works during and after a watch (%s first)',
  async (first) => {
    const names = ['SIGHUP', 'SIGINT', 'SIGTERM', 'SIGUSR1', 'SIGUSR2', 'SIGWINCH'];
    const script = async ({ c, watch, heard, until }, { names, first }) => {
      const counts = { node: 0, glib: 0 };
      for (const [index, name] of names.entries()) {
        if (first === 'GLib') watch(name);
        process.on(name, () => counts.node++);
        if (first === 'Node') watch(name);
        process.kill(process.pid, name);
        await until(() => heard() === index + 1 && counts.node === 2 * index + 1);
        c('unwatch')();
        process.kill(process.pid, name);
        await until(() => counts.node === 2 * index + 2);
      }
      return { ...counts, glib: heard() };
    };
    const counts = await inChild(withSignals(script), { file, input: { names, first } });
    expect(counts).toEqual({ node: 12, glib: 6 });
  },
);

test.each([false, true])(
  'a watch replaces the default action, which then returns (a listener came and went: %s)',
  async (hadListener) => {
    const script = async ({ c, watch, heard, until }, hadListener) => {
      watch('SIGTERM');
      if (hadListener) process.on('SIGTERM', () => {}).removeAllListeners('SIGTERM');
      process.kill(process.pid, 'SIGTERM');
      await until(() => heard() === 1);
      require('node:fs').writeSync(1, 'survived');
      c('unwatch')();
      process.kill(process.pid, 'SIGTERM');
      await until(() => false);
    };
    const run = await runScript(withSignals(script), { file, input: hadListener });
    expect(run).toMatchObject({ stdout: 'survived', signal: 'SIGTERM' });
  },
);

test("a watch of SIGUSR1 does not start Node's inspector", async () => {
  const script = async ({ watch, heard, until, sleep }) => {
    watch('SIGUSR1');
    process.kill(process.pid, 'SIGUSR1');
    await until(() => heard() === 1);
    // The inspector must not start during this time.
    await sleep(100);
    return require('node:inspector').url();
  };
  const env = { NODE_OPTIONS: '--inspect-port=127.0.0.1:0' };
  expect(await inChild(withSignals(script), { file }, { env })).toBeUndefined();
});

test('without pidfd, GSubprocess and node:child_process both see their children end', async () => {
  const script = async ({ c }) => {
    const { once } = require('node:events');
    const seen = { hasNoPidfd: c('lose_pidfd', 'gboolean')(), ends: [] };
    let child;
    const steps = {
      N: () => (child = require('node:child_process').spawn('cat')),
      n: async () => seen.ends.push((await once((child.stdin.end(), child), 'exit'))[0] === 0),
      G: c('spawn'),
      g: () => seen.ends.push(c('end_child', 'gboolean')()),
    };
    // A capital starts a child of Node or GLib, and a small letter ends it.
    for (const step of 'GNng GNgn NGgn NGng'.replaceAll(' ', '')) await steps[step]();
    return seen;
  };
  const seen = await inChild(withSignals(script), { file });
  expect(seen).toEqual({ hasNoPidfd: true, ends: Array(8).fill(true) });
});
