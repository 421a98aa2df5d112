// Usage: judge.mjs FOLDER. Prints the sanitizers' findings with their source lines, and fails if
// there are any. Looking up names once here spares each of the tests' processes a second or two.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

// The functions and files that allocate blocks which are neither ours nor a plugin's.
const OTHERS_LEAKS = [
  // After process.exit() these hang off V8's pages, which LeakSanitizer does not read.
  /^(void |auto )?v8::internal::/,
  // Node 20 forgets 40 bytes of its own for each external that lives to the end of its thread.
  /^napi_create_external /,
  // Jest's resolver.
  /resolver\.linux-/,
];
// GLib has no frame pointers, so all that shows of these is the test and the number of blocks.
const KNOWN_LEAKS = [
  // Functions of GIMarshallingTests and Regress that leak by themselves. Their cases say how.
  { test: /GIMarshallingTests-.*-where-the-library-leaks/, blocks: 9 },
  { test: /Regress-.*-where-the-library-leaks/, blocks: 1 },
  // leaver.c replaces a class's finalize and does not chain up.
  { test: /calls-decide-not-imports/, blocks: 2 },
  // waiting.c starts a thread for each call, and this test does not join them.
  { test: /meets-that-deadlock-in-every-call-by-wait_on_cond/, blocks: 300 },
  // Two frames are still lent when the thread ends, and only JavaScript can unmap them.
  { test: /a-frame-stays-valid-for-as-long-as/, blocks: 3 },
  // An example on each of these pages ends with one frame lent. The other block is OLD_QUARKS.
  { test: /the-examples-of-docs-gstreamer-(editing-)?md/, blocks: 2 },
  // A struct that can own one of its own kind is never freed with its owner: see docs/structs.md.
  { test: /a-copy-of-a-struct-does-not-depend/, blocks: 1 },
  // The one PeasEngine for a .plugin file is kept on purpose: extensions point into it.
  { test: /an-extension-is-created-for-an-interface/, blocks: 14 },
  // faulty.c leaks on purpose. Its run starts between two tests, and has the earlier one's name.
  { test: /counter-c-passes/, blocks: Infinity },
  // One object of faulty.c that is never finalised, with what we have attached to it.
  { test: /assertFinalized-rejects-for-the-fault/, blocks: 8 },
];
// GLib abandons its table of quarks each time that it adds room for 2,048 more.
const OLD_QUARKS = /^Direct leak of (16384|32768|49152) byte\(s\) in 1 .*\n.*\n.*libglib-2/;
const FRAME = /^ *#(\d+) .*?\((\/.+)\+(0x[\da-f]+)\).*$/gm;

const folder = process.argv[2];
const findings = readdirSync(folder).flatMap((file) => {
  const text = readFileSync(join(folder, file), 'utf8');
  const leaks = text.match(/^(Direct|Indirect) leak of .*\n(.+\n)*/gm);
  if (leaks) return leaks.map((leak) => ({ file, text: leak, isLeak: true }));
  return /ERROR|WARNING: Thread|FATAL|runtime error/.test(text) ? [{ file, text }] : [];
});

const offsetsByModule = new Map();
for (const [, , module, offset] of findings.flatMap(({ text }) => [...text.matchAll(FRAME)])) {
  offsetsByModule.set(module, (offsetsByModule.get(module) ?? new Set()).add(offset));
}

const names = new Map();
for (const [module, offsets] of offsetsByModule) {
  let lines = [];
  try {
    const options = { input: [...offsets].join('\n'), encoding: 'utf8', maxBuffer: 2 ** 28 };
    lines = execFileSync('addr2line', ['-Cfpse', module], { ...options, stdio: 'pipe' }).split(
      '\n',
    );
  } catch {
    // A library that was loaded from memory has no file.
  }
  [...offsets].forEach((offset, at) =>
    names.set(module + offset, `${lines[at] ?? '??'} ${module}`),
  );
}

const stackOf = (text) => [...text.matchAll(FRAME)].map((it) => names.get(it[2] + it[3]));

// A short-lived process reads debug information, and its libdw session lasts until it ends.
// Only JavaScript has the session's address, so all of the session looks leaked.
const debugReaders = new Set(
  findings
    .filter(({ text }) => stackOf(text).some((name) => /\/lib(dw|elf)\.so/.test(name)))
    .map(({ file }) => file),
);

function isOthersLeak({ file, text, isLeak }) {
  const stack = stackOf(text);
  const callers = stack.slice(1).filter((name) => !/^(void )?std::/.test(name));
  // Node-API allocates on behalf of the addon that called it.
  const blamed = callers.slice(0, callers[0]?.startsWith('napi_') ? 2 : 1);
  if (!isLeak) return false;
  if (debugReaders.has(file)) return true;
  // No callers: a test has killed the process while it was writing this.
  if (callers.length === 0 || OLD_QUARKS.test(text)) return true;
  return blamed.some((name) => OTHERS_LEAKS.some((pattern) => pattern.test(name)));
}

const suspects = findings.filter((finding) => !isOthersLeak(finding));

function isKnownLeak({ file }) {
  const blocks = suspects
    .filter((it) => it.file === file)
    .reduce((sum, it) => sum + (it.isLeak ? Number(/in (\d+) object/.exec(it.text)[1]) : NaN), 0);
  return KNOWN_LEAKS.some((known) => known.test.test(file) && blocks <= known.blocks);
}

for (const { file, text } of suspects.filter((suspect) => !isKnownLeak(suspect))) {
  const named = text.replace(FRAME, (_, n, module, at) => `  #${n} ${names.get(module + at)}`);
  console.log(`${file}\n${named}`);
  process.exitCode = 1;
}
