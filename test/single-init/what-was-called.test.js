// A library is unmapped only if all that it has called is known to keep no pointer into it.
const path = require('node:path');
const { inChild } = require('../support/child');
const { fixture } = require('../support/fixtures');
const { stage } = require('../support/libraries');

const reasons = {
  harmless: undefined,
  connect: /g_object_connect/,
  through_gio: /g_cancellable_connect/,
  literal: /g_object_set_data/,
  property: /g_object_new/,
  class: /the class of GCancellable/,
};
// Only on x86-64 can we tell a call that bypasses the linkage table from taking an address.
const builds = [[], ['-O2', '-Wl,-z,now'], ...(process.arch === 'x64' ? [['-fno-plt']] : [])];

test.each(builds.map((flags) => [flags]))('calls decide, not imports (%j)', async (flags) => {
  const leaver = fixture('loader/leaver', { flags, packages: ['gio-2.0'] });
  const ways = Object.keys(reasons);
  const outcomes = await inChild(
    ({ loadPlugin, GModule }, { files, ways }) => {
      const make = GModule.open('libgio-2.0.so.0').func('g_cancellable_new', {
        returns: { type: 'GObject', transfer: 'full' },
      });
      const outcomeOf = (way) => {
        const [plugin, cancellable] = [loadPlugin(files[way]), make()];
        const leave = plugin.module.func(`leaver_${way}`, { params: ['GObject'] });
        leave(cancellable);
        leave[Symbol.dispose]();
        const { reason } = plugin.unload();
        // These would crash if the library had gone.
        cancellable.emit('cancelled');
        cancellable.release();
        return reason;
      };
      return Object.fromEntries(ways.map((way) => [way, outcomeOf(way)]));
    },
    { files: stage(Object.fromEntries(ways.map((way) => [way, leaver]))), ways },
  );
  expect(outcomes).toEqual(
    Object.fromEntries(
      ways.map((way) => [way, reasons[way] && expect.stringMatching(reasons[way])]),
    ),
  );
});

describe('a plugin that has called a helper library', () => {
  function files() {
    const keeper = fixture('loader/keeper');
    const link = [`-L${path.dirname(keeper)}`, '-lkeeper', '-Wl,-rpath,$ORIGIN'];
    const plugin = fixture('loader/keeper', { name: 'user', flags: ['-DUSER', ...link] });
    return stage({ keeper, plugin });
  }

  test('stays for as long as the helper does, and then goes with it', async () => {
    const result = await inChild(({ loadPlugin, GModule }, { keeper, plugin }) => {
      const { isMapped } = require('./test/support/libraries');
      const module = GModule.open(keeper);
      const { reason } = loadPlugin(plugin).unload();
      const ask = module.func('keeper_ask', { returns: 'gint' });
      const answer = ask();
      ask[Symbol.dispose]();
      module.close();
      return { reason, answer, mapped: [keeper, plugin].filter(isMapped) };
    }, files());
    expect(result).toEqual({
      reason: expect.stringMatching(/it called keeper_keep\(\) of .*keeper.*, which stays mapped/),
      answer: 42,
      mapped: [],
    });
  });

  test('stays after GModule.close(), which cannot wait for the helper', async () => {
    const answer = await inChild(({ GModule }, { keeper, plugin }) => {
      const ask = GModule.open(keeper).func('keeper_ask', { returns: 'gint' });
      const module = GModule.open(plugin);
      const start = module.func('plugin_init');
      start();
      start[Symbol.dispose]();
      module.close();
      return ask();
    }, files());
    expect(answer).toBe(42);
  });
});
