// `--library`.
const { fixture } = require('../support/fixtures');
const { commandJson, faulty } = require('./command');

test('a getter that is named like a type function gives no type and no error', async () => {
  const { plugins, code } = await commandJson(['check', '--library', fixture('check/plain')]);
  expect(plugins).toMatchObject([
    {
      convention: 'library',
      types: ['PlainNode'],
      checkedTypes: ['PlainNode'],
      findings: [
        { severity: 'warning', message: expect.stringMatching(/^plain_unchecked_get_type/) },
      ],
    },
  ]);
  expect(code).toBe(0);
});

test("check finds a library's bug, and says so of a file without types", async () => {
  const files = [fixture('check/plain', { flags: ['-DLEAKS'] }), faulty('NONE')];
  const { plugins } = await commandJson(['check', '--library', ...files]);
  expect(plugins.map(({ findings }) => findings.at(-1))).toMatchObject([
    { rule: 'not-finalized', severity: 'error', type: 'PlainNode' },
    { rule: 'load', message: expect.stringContaining('leave out --library') },
  ]);
});
