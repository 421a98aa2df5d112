// Reads the Markdown of the manual: its code blocks, the output that they promise, and its links.

const path = require('node:path');

const FENCE = /^```(\w*)\n(.*?)^```$/gms;

/** The text of each code block in this language. */
const codeBlocks = (markdown, language) =>
  [...markdown.matchAll(FENCE)].filter((block) => block[1] === language).map((block) => block[2]);

/** The lines that an example says it prints: the text of each `// Prints:` comment, in order. */
const promisedLines = (code) =>
  [...code.matchAll(/(?:^|\s)\/\/ Prints:(.*)$/gm)].map(([, text]) => text.trim());

/** Whether a printed line is the promised one, in which `...` stands for any text, and `/` for the system's separator too. */
function fits(printed, promised) {
  const literals = promised
    .split('...')
    .map((text) => text.replace(/\W/g, (it) => (it === '/' ? `[/\\${path.sep}]` : `\\${it}`)));
  return new RegExp(`^${literals.join('.*')}$`).test(printed.trim());
}

/** Each line on which `stdout` differs from what `code` promises. A missing line is `null`. */
function outputDifferences(code, stdout) {
  const promisedAll = promisedLines(code);
  const printedAll = stdout === '' ? [] : stdout.replace(/\n$/, '').split('\n');
  return Array.from({ length: Math.max(promisedAll.length, printedAll.length) }, (_, index) => ({
    promised: promisedAll[index] ?? null,
    printed: printedAll[index] ?? null,
  })).filter(
    ({ promised, printed }) => promised === null || printed === null || !fits(printed, promised),
  );
}

const prose = (markdown) => markdown.replace(FENCE, '');

/** The anchors that GitHub gives to the headings. A repeated one gets `-1`, `-2` and so on. */
function anchors(markdown) {
  const slugs = [...prose(markdown).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/\]\([^)]*\)/g, '')
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

/** The links within the project, as `{ file, anchor }`. `file` is empty for the same page. */
const links = (markdown) =>
  [...prose(markdown).matchAll(/`[^`\n]*`|\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
    .filter(([, file]) => file !== undefined)
    .map(([, file, anchor]) => ({ file, anchor }));

module.exports = { anchors, codeBlocks, links, outputDifferences };
