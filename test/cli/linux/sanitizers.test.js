// `check` starts its children with the sanitizer that a plugin was built with.
const path = require('node:path');
const { compilePlugin } = require('gobject-host/testing');
const { root } = require('../../support/fixtures');
const { commandJson } = require('../command');

const build = (sanitize, fault) =>
  compilePlugin(path.join(root, 'test', 'fixtures', 'faulty.c'), {
    name: `${sanitize}-${fault}`,
    sanitize,
    flags: [`-DFAULT_${fault}`, `-DNAME="T_${sanitize}_${fault}"`],
    cacheDirectory: path.join(root, '.cache', 'fixtures'),
  });

const inSetter = (message, output) => ({
  rule: 'crash',
  property: 'size',
  message,
  output: expect.arrayContaining(output.map((it) => expect.stringMatching(it))),
  backtrace: expect.arrayContaining([expect.objectContaining({ function: 'set_property' })]),
});

test.each([
  ['address', 'NONE', []],
  [
    'address',
    'USE_AFTER_FREE',
    [
      inSetter('AddressSanitizer reported heap-use-after-free while setting it to 100.', [
        /ERROR: AddressSanitizer: heap-use-after-free/,
        /#0 .* in set_property .*faulty\.c:\d+/,
        /^freed by thread/,
      ]),
    ],
  ],
  [
    'undefined',
    'OVERFLOW',
    [
      inSetter(expect.stringMatching(/signed integer overflow.* while setting it to 100/), [
        /faulty\.c:\d+:\d+: runtime error/,
      ]),
    ],
  ],
])('with -fsanitize=%s, the fault %s gives its findings', async (sanitizer, fault, expected) => {
  const { plugins, code } = await commandJson(['check', build(sanitizer, fault)]);
  expect(plugins[0].findings).toMatchObject(expected);
  expect(code).toBe(expected.length);
});
