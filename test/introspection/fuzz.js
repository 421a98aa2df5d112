// Usage: node fuzz.js SECONDS. Damages typelibs at random and reads all of each. The reader must
// give a model or an ERR_PLUGIN_FORMAT, and nothing else.
const fs = require('node:fs');
const { HostError } = require('gobject-host');
const { Typelib, TypelibFile } = require('../../dist/introspection/typelib');
const { conformance, systemTypelib } = require('./support');

/** Xorshift, so that a seed repeats a failure. */
function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
}

function mutate(original, random) {
  const isCut = random(20) === 0;
  const bytes = Buffer.from(isCut ? original.subarray(0, 120 + random(original.length)) : original);
  if (isCut) bytes.writeUInt32LE(bytes.length, 40);
  const word = () => 4 * random((bytes.length >> 2) - 4);
  for (let count = 1 + random(isCut ? 1 : 40); count > 0; count--) {
    const at = word();
    [
      () => (bytes[at + random(4)] ^= 1 << random(8)),
      () => (bytes[at + random(4)] = random(256)),
      () => bytes.writeUInt16LE([0, 1, 0x7fff, 0xffff][random(4)], at + 2 * random(2)),
      () => bytes.writeUInt32LE([0, bytes.length - 1, bytes.length, 0xffffffff][random(4)], at),
      // An offset that leads to the record itself, or to some other one.
      () => bytes.writeUInt32LE(Math.max(0, at - 4 * random(4)), at),
      () => bytes.writeUInt32LE(bytes.readUInt32LE(word()), at),
    ][random(6)]();
  }
  return bytes;
}

/** Calls `read`, and reads all that it gives. Counts the refusals, and goes on after each. */
function visit(read, tally) {
  let value;
  try {
    value = read();
  } catch (error) {
    if (!(error instanceof HostError) || error.code !== 'ERR_PLUGIN_FORMAT') throw error;
    tally.refused++;
    return;
  }
  tally.read++;
  if (typeof value !== 'object' || value === null) return;
  for (const key of Object.keys(value)) visit(() => value[key], tally);
}

/** Reads one mutant for each seed from `first` on, for as long as `goesOn(count)` says. */
function fuzz(first, goesOn, File = TypelibFile) {
  const originals = [
    ...Object.entries(conformance).map(([name, build]) => `${build()}/${name}-1.0.typelib`),
    systemTypelib('GObject-2.0'),
  ].map((file) => fs.readFileSync(file));
  const dependency = new Typelib(new TypelibFile('sound', originals[2]), () => dependency);
  const tally = { files: 0, read: 0, refused: 0 };
  for (; goesOn(tally.files); tally.files++) {
    const seed = first + tally.files;
    const bytes = mutate(originals[seed % originals.length], randomFrom(seed));
    try {
      visit(() => new Typelib(new File('/mutant/typelib', bytes), () => dependency).model, tally);
    } catch (cause) {
      throw new Error(`The mutant of seed ${seed} gave: ${cause}`, { cause });
    }
  }
  return tally;
}

if (require.main === module) {
  const end = Date.now() + 1000 * Number(process.argv[2] ?? 60);
  console.log(
    'Typelibs:',
    fuzz(Date.now() % 2 ** 30, () => Date.now() < end),
  );
}

module.exports = { fuzz };
