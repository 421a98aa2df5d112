const { execFileSync } = require('node:child_process');
const { root } = require('../support/fixtures');

test('a host calls a C plugin and a Vala plugin through its own interface', () => {
  const output = execFileSync('bash', ['scripts/example.sh', 'host-interface'], {
    cwd: root,
    encoding: 'utf8',
    env: { ...process.env, G_DEBUG: 'fatal-warnings' },
    timeout: 110_000,
  });
  expect(output).toBe('Reverse: snigulp ,olleH\nShout: HELLO, PLUGINS\n');
});
