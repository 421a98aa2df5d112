// The bugs that plugin authors write are found, and the command says what Windows cannot do.
const { fixture } = require('../../support/fixtures');
const { sample } = require('../../support/samples');
const { CARELESS } = require('../careless');
const { command, commandJson } = require('../command');

describe('check', () => {
  let findings;
  beforeAll(async () => {
    const args = ['check', fixture('check/careless'), '--actions', '--skip', 'DoubleFree'];
    [{ findings }] = (await commandJson(args, { timeout: 280_000 })).plugins;
  }, 300_000);

  // Whether a heap notices a double free is its own choice, and Wine's does not.
  test.each(Object.entries(CARELESS).filter(([type]) => type !== 'DoubleFree'))(
    'in %s, finds the bug and nothing else',
    (type, all) => {
      const wanted = all.filter(({ rule }) => rule !== 'memory-leak');
      expect(findings.filter((it) => it.type === type)).toMatchObject(
        wanted.map((it) => ({
          severity: 'error',
          ...it,
          message: expect.stringContaining(it.message),
        })),
      );
    },
  );
});

test('check --leaks says that the search was left out', async () => {
  const { code, plugins } = await commandJson(['check', sample('counter'), '--leaks']);
  expect({ code, findings: plugins[0].findings }).toMatchObject({
    code: 0,
    findings: [{ rule: 'memory-leak', severity: 'note', fix: 'Run the check on Linux.' }],
  });
});

test('bind says that it cannot read debug information', async () => {
  expect(await command(['bind', sample('counter')])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('On Windows, gobject-host cannot read debug information'),
  });
});
