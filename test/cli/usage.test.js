const { command } = require('./command');

test('--version and --help', async () => {
  const { version } = require('../../package.json');
  expect(await command(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
  const help = await command(['--help']);
  expect(help).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/inspect[^]*check[^]*types/),
  });
  expect((await command(['check', '--help'])).stdout).toContain('--junit');
});

test.each([
  [[], 'Usage'],
  [['inspct', 'a.so'], 'Did you mean inspect'],
  [['check'], 'missing required argument'],
  [['check', 'a.so', '--jsn'], '--json'],
  [['check', 'a.so', '--timeout', '1.5'], 'milliseconds'],
  [['inspect', 'a.so', '--json', '--dot'], 'cannot be used with'],
  [['types', 'a.so', 'b.so'], 'too many arguments'],
])('%j is wrong usage', async (args, words) => {
  const stderr = expect.stringContaining(words);
  expect(await command(args)).toMatchObject({ code: 2, stdout: '', stderr });
});
