const fs = require('node:fs');
const path = require('node:path');
const host = require('gobject-host');
const { runScript } = require('../support/child');
const { addonFile, fixture, root, scratchFolder } = require('../support/fixtures');
const system = require('../support/system');

const input = {
  file: fixture('chatty'),
  helper: require.resolve('./chatty'),
};
const chatty = require('./chatty')(host, input.file);

/** Runs `script(host, chatty, tools, input)` in a child, and gives the texts that it printed too. */
async function run(script, more) {
  const main = `(host, input, tools) =>
    (${script})(host, require(input.helper)(host, input.file), tools, input)`;
  const outcome = await runScript(main, { ...input, ...more }, { env: { G_DEBUG: '' } });
  const lines = outcome.stderr.split('\n').filter(Boolean);
  return { ...outcome, printed: lines.map((line) => line.replace(/.* \*\*: [\d:.]+/, 'GLib:')) };
}

function collect(options, action) {
  const messages = [];
  const subscription = host.subscribeToLogs((message) => messages.push(message), options);
  action();
  subscription.close();
  return messages;
}

test('a message has its domain and level, and its text unchanged', () => {
  const messages = collect(undefined, () => {
    for (const level of [8, 16, 32, 64, 128, 1 << 10]) chatty.log('Chatty', level, '100%s é\n');
    chatty.log(null, 16, 'nameless');
  });
  const levels = ['critical', 'warning', 'message', 'info', 'debug', 'message'];
  expect(messages).toStrictEqual([
    ...levels.map((level) => ({ domain: 'Chatty', level, message: '100%s é\n' })),
    { domain: null, level: 'warning', message: 'nameless' },
  ]);
});

test('messages come by themselves, in order, from other threads too', async () => {
  const texts = [];
  let subscription;
  await new Promise((resolve) => {
    subscription = host.subscribeToLogs(({ message }) => texts.push(message) === 500 && resolve());
    chatty.countInThread(500);
    expect(texts).toEqual([]);
  });
  subscription.close();
  subscription[Symbol.dispose]();
  expect(texts).toEqual(Array.from({ length: 500 }, (_, index) => String(index)));
});

test('a flood is bounded, and the subscriber learns how much it has missed', () => {
  const messages = collect(undefined, () => chatty.countInThread(10_007));
  expect(messages).toHaveLength(10_001);
  expect(messages.at(-1)).toMatchObject({
    level: 'warning',
    message: expect.stringMatching(/^7 log messages/),
  });
});

test.each([
  [[null], 'expected a function'],
  [[() => {}, { level: 'loud' }], "'critical'"],
  [[() => {}, { domains: 'a' }], "Did you mean 'domain'"],
  [[() => {}, { echo: 1 }], 'a boolean'],
])('bad arguments are refused: %j', (args, words) => {
  expect(() => host.subscribeToLogs(...args)).toThrow(words);
});

test('without a subscriber, GLib has its own handler and prints', async () => {
  const { result, printed } = await run((host, chatty) => {
    const before = chatty.hasStockHandler();
    chatty.warn('before');
    const [first, second] = [0, 1].map(() => host.subscribeToLogs(() => {}));
    first.close();
    const during = chatty.hasStockHandler();
    chatty.warn('during');
    second.close();
    chatty.warn('after');
    return { stockBefore: before, stockDuring: during, stockAfter: chatty.hasStockHandler() };
  });
  expect(result).toEqual({ stockBefore: true, stockDuring: false, stockAfter: true });
  expect(printed).toEqual(['GLib: before', 'GLib: after']);
});

test('what a subscriber does not take, or echoes, is printed', async () => {
  const { result, printed } = await run((host, chatty) => {
    const heard = [];
    const listener = ({ message }) => heard.push(message);
    const narrow = host.subscribeToLogs(listener, { domain: 'Chatty', level: 'critical' });
    chatty.log('Chatty', 8, 'taken');
    chatty.log('Other', 8, 'other domain');
    chatty.warn('too mild');
    narrow.close();
    const echoing = host.subscribeToLogs(listener, { echo: true });
    chatty.warn('both');
    echoing.close();
    return heard;
  });
  expect(result).toEqual(['taken', 'both']);
  expect(printed).toEqual(['GLib: other domain', 'GLib: too mild', 'GLib: both']);
});

test("the application's default handler keeps its data, whenever it was set", async () => {
  const { printed } = await run((host, chatty) => {
    chatty.setDefaultHandler('early');
    let subscription = host.subscribeToLogs(() => {}, { domain: 'Other' });
    chatty.warn('passed on');
    subscription.close();
    chatty.warn('restored');
    subscription = host.subscribeToLogs(() => {});
    chatty.setDefaultHandler('late');
    subscription.close();
    chatty.warn('kept');
  });
  expect(printed).toEqual(['early: passed on', 'early: restored', 'late: kept']);
});

test('a handler that passes messages on to ours makes no loop', async () => {
  const { printed } = await run((host, chatty) => {
    host.subscribeToLogs(() => {}, { domain: 'Other' });
    chatty.chainDefaultHandler();
    host.subscribeToLogs(() => {}, { domain: 'Other' });
    chatty.warn('once');
  });
  expect(printed).toEqual(['chain: once', 'GLib: once']);
});

test('the writer stays free; structured logs and domains with a handler are not seen', async () => {
  const { result, printed } = await run((host, chatty) => {
    const heard = [];
    const subscription = host.subscribeToLogs(({ message }) => heard.push(message));
    chatty.setWriter();
    chatty.setDomainHandler('Own');
    chatty.logStructured('structured');
    chatty.log('Own', 16, 'handled');
    chatty.warn('plain');
    subscription.close();
    return heard;
  });
  expect(result).toEqual(['plain']);
  expect(printed).toEqual(['writer', 'domain: handled']);
});

test('a fatal message is printed, since no listener will run', async () => {
  const { code, signal, printed } = await run((host, chatty) => {
    host.subscribeToLogs(() => {});
    chatty.log('Chatty', 4, 'last words');
  });
  expect(`${signal ?? code}`).toMatch(system.abortEnding);
  expect(printed).toEqual(['GLib: last words']);
});

test('a subscriber does not keep the process alive, and hears all before it ends', async () => {
  const { code, stdout } = await run((host, chatty) => {
    host.subscribeToLogs(({ message }) => console.log(message));
    chatty.warn('goodbye');
  });
  expect({ code, stdout }).toEqual({ code: 0, stdout: 'goodbye\n' });
});

test("a listener's exception is uncaught, and costs no message", async () => {
  const { result } = await run(async (host, chatty) => {
    const heard = [];
    const hold = host.mainLoop.hold();
    host.subscribeToLogs(({ message }) => {
      if (heard.push(message) === 1) throw new Error('listener');
    });
    chatty.warn('a');
    chatty.warn('b');
    const error = await new Promise((resolve) => process.once('uncaughtException', resolve));
    hold.release();
    return { uncaught: error.message, heard };
  });
  expect(result).toEqual({ uncaught: 'listener', heard: ['a', 'b'] });
});

test('a worker and a second copy of the package subscribe beside the first', async () => {
  const copy = scratchFolder();
  for (const file of ['package.json', 'dist', addonFile()]) {
    fs.cpSync(path.join(root, file), path.join(copy, file), { recursive: true });
  }
  const { result, printed } = await run(
    async (host, chatty, tools, { copy }) => {
      const { once } = require('node:events');
      const heard = [];
      const subscriptions = [host, require(copy)].map((each, index) =>
        each.subscribeToLogs(({ message }) => heard.push(`${index} ${message}`)),
      );
      const worker = tools.startWorker((host) => {
        const { parentPort } = require('node:worker_threads');
        host.mainLoop.hold();
        host.subscribeToLogs(({ message }) => parentPort.postMessage(message));
      });
      await once(worker, 'message');
      chatty.warn('all');
      const [inWorker] = await once(worker, 'message');
      await worker.terminate();
      subscriptions[0].close();
      chatty.warn('copy');
      subscriptions[1].close();
      chatty.warn('nobody');
      return { inWorker, heard: heard.sort(), hasStockHandler: chatty.hasStockHandler() };
    },
    { copy },
  );
  fs.rmSync(copy, { recursive: true });
  expect(result).toEqual({
    inWorker: 'all',
    heard: ['0 all', '1 all', '1 copy'],
    hasStockHandler: true,
  });
  expect(printed).toEqual(['GLib: nobody']);
});
