// Small files whose tables overlap. Reading one would take time or memory beyond all proportion,
// or patching one table would change another.
const fs = require('node:fs');
const path = require('node:path');
const { inChild } = require('../../support/child');
const { scratchFolder } = require('../../support/fixtures');
const { sample } = require('../../support/samples');

const [PT_LOAD, PT_DYNAMIC] = [1, 2];
const [DT_NEEDED, DT_HASH, DT_STRTAB, DT_SYMTAB, DT_STRSZ, DT_RUNPATH] = [1, 4, 5, 6, 10, 29];
const words = (...values) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);
const repeat = (bytes, times) => Buffer.alloc(bytes.length * times, bytes);

/** A library in which every symbol and every one of `tags` has the same long name. */
function craft({ symbols = 0, tags = [], segments = 1, overlap = 0 }) {
  const name = Buffer.from(`\0${'$ORIGIN'.repeat(9000)}\0`.padEnd(2 ** 16, '\0'));
  const definedFunction = words(1n | (0x12n << 32n) | (1n << 48n), 0, 0);
  const hash = 64 + 56 * (segments + 1);
  const strings = hash + 8;
  const table = strings + name.length;
  const dynamic = table + 24 * (symbols + 1);
  const entries = Buffer.concat([
    words(DT_HASH, hash, DT_STRTAB, strings, DT_SYMTAB, table, DT_STRSZ, name.length + overlap),
    ...tags.map((tag) => words(tag, 1)),
    words(0, 0),
  ]);
  const size = dynamic + entries.length;

  const header = fs.readFileSync(sample('counter')).subarray(0, 64);
  words(64, 0).copy(header, 32); // the segments follow, and there are no sections
  header.writeUInt16LE(segments + 1, 56);
  const load = (_, index) => words(PT_LOAD, 0, index * 2 ** 24, 0, size, size, 4096);
  return Buffer.concat([
    header,
    ...Array.from({ length: segments }, load),
    words(PT_DYNAMIC, dynamic, dynamic, 0, entries.length, entries.length, 8),
    words(BigInt(symbols + 1) << 32n),
    name,
    repeat(definedFunction, symbols + 1),
    entries,
  ]);
}

test.each([
  ['a flood of symbols', { symbols: 40_000 }, 'names'],
  ['a flood of dependencies', { tags: Array(40_000).fill(DT_NEEDED) }, 'names'],
  ['a flood of search paths', { tags: Array(40_000).fill(DT_RUNPATH) }, 'names'],
  ['a flood of segments', { segments: 60_000 }, 'header'],
  ['symbols inside its string table', { symbols: 1, overlap: 48 }, 'tables'],
])('a file with %s is refused', async (_, shape, part) => {
  const file = path.join(scratchFolder(), 'libflood.so');
  fs.writeFileSync(file, craft(shape));
  const error = await inChild(
    ({ loadPlugin }, file, { thrown }) => thrown(() => loadPlugin(file)),
    file,
  );
  expect(error).toMatchObject({
    code: 'ERR_PLUGIN_FORMAT',
    message: expect.stringContaining(`its ${part} cannot be read`),
  });
});
