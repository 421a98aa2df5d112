const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { sanitizer } = require('../support/child');
const { root } = require('../support/fixtures');

async function linesOf(example) {
  // LeakSanitizer takes minutes over the TypeScript compiler's heap.
  const options = { cwd: root, timeout: sanitizer ? 590_000 : 110_000 };
  const { stdout, stderr } = await promisify(execFile)(
    'bash',
    ['scripts/example.sh', example],
    options,
  );
  expect(stderr).toBe('');
  return stdout.trim().split('\n');
}

test('the demo uses our plugin and one that we did not write', async () => {
  expect(await linesOf('counter')).toEqual(
    expect.arrayContaining([
      'add gives 42',
      '  changed to 45',
      'GTlsBackendGnutls supports TLS: true',
    ]),
  );
});

test("the server's workers share one plugin", async () => {
  const lines = await linesOf('server');
  const answers = lines.slice(0, 4).map((line) => JSON.parse(line.replace(/^200 /, '')));
  expect(answers.map(({ sum, version, inits }) => ({ sum, version, inits }))).toEqual(
    [55, 5050, 500500, 50005000].map((sum) => ({ sum, version: 1, inits: 1 })),
  );
  expect(new Set(answers.map(({ worker }) => worker)).size).toBe(4);
  expect(lines[4]).toMatch(/^400 .*expected an integer from 0/);
});

test('a host calls a C plugin and a Vala plugin through its own interface', async () => {
  expect(await linesOf('host-interface')).toEqual([
    'Reverse: snigulp ,olleH',
    'Shout: HELLO, PLUGINS',
  ]);
});
