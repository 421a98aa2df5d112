// Usage: node drop-missing.js GIR DLL... Removes the functions and types that none of the DLLs
// exports, such as GIO's for Unix. A GIR file that was scanned on Windows would not have them.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');

const [gir, ...dlls] = process.argv.slice(2);
const listing = execFileSync('x86_64-w64-mingw32-objdump', ['-p', ...dlls], {
  maxBuffer: Infinity,
});
const exported = new Set(`${listing}`.match(/(?<=^\t\[ *\d+\] )\w+$/gm)).add('intern');

let text = fs.readFileSync(gir, 'utf8');
const dropped = new Set();

/** Removes each element whose start tag has this attribute with a value that `isGone` accepts. */
function drop(attribute, isGone) {
  const start = new RegExp(`^( +)<([\\w:]+) name="(\\w*)"[^>]*? ${attribute}="(\\w+)"[^>]*>`, 'gm');
  for (const found of [...text.matchAll(start)].reverse()) {
    const [tag, indent, kind, name, value] = found;
    if (!isGone(value)) continue;
    const last = tag.endsWith('/>') ? '/>' : `\n${indent}</${kind}>`;
    const end = text.indexOf(last, found.index) + last.length;
    text = text.slice(0, found.index) + text.slice(end);
    dropped.add(name);
  }
}

drop('glib:get-type', (symbol) => !exported.has(symbol));
drop('glib:is-gtype-struct-for', (type) => dropped.has(type));
drop('c:identifier', (symbol) => /^[a-z]/.test(symbol) && !exported.has(symbol));
text = text.replace(/^ {4}<callback [^]*?^ {4}<\/callback>/gm, (callback) =>
  [...callback.matchAll(/<type name="([A-Z]\w*)"/g)].some(([, it]) => dropped.has(it))
    ? ''
    : callback,
);
fs.writeFileSync(gir, text);
