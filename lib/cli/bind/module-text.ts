// The text of the module that `bind` writes. Names are the plugin's, so none may become code.
import { printable } from '../../support/printable';
import { Identifiers, indented, key, literal } from '../source-text';
import type { Member } from './catalog';
import { LeftOut } from './draft';
import type { Draft } from './values';

export const GAP = '???';
const WIDTH = 100;

export interface Module {
  readonly model: object;
  readonly members: readonly Member[];
  readonly name: string;
  /** The name of the library's file. */
  readonly source: string;
  readonly isPlugin: boolean;
  readonly language: 'ts' | 'js';
}

const remark = (text: string): string => `// ${printable(text)}`;

/** What is absent or empty is not written, except where the model needs the key. */
function entriesOf(value: object): [string, unknown][] {
  if (value instanceof Map) return [...(value as Map<string, unknown>)];
  const isEmpty = (it: unknown): boolean =>
    it === undefined ||
    (it instanceof Map && it.size === 0) ||
    (Array.isArray(it) && it.length === 0);
  return Object.entries(value).filter(([name, it]) => name === 'nicks' || !isEmpty(it));
}

function inline(value: unknown): string {
  if (typeof value === 'string') return literal(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  const entries = entriesOf(value);
  const { type, gap } = value as Draft;
  if (entries.length === 1 && typeof type === 'string') return literal(type);
  const parts = entries.map(([name, it]) =>
    it === gap && typeof it === 'object' ? GAP : `${key(name)}: ${inline(it)}`,
  );
  return parts.length === 0 ? '{}' : `{ ${parts.join(', ')} }`;
}

function hasTable(value: object): boolean {
  return value instanceof Map || entriesOf(value).some(([, it]) => it instanceof Map);
}

class Writer {
  /** In the order of the text. */
  readonly notes: LeftOut[] = [];

  /** `value` after `lead`, in one line if that fits. */
  lines(lead: string, value: unknown, depth: number, end = ','): string[] {
    if (typeof value !== 'object' || value === null) return [lead + inline(value) + end];
    const line = hasTable(value) ? undefined : lead + inline(value) + end;
    if (line && 2 * depth + line.length <= WIDTH) return [line];
    if (Array.isArray(value)) {
      const items = value.flatMap((item) => this.lines('', item, depth + 1));
      return [`${lead}[`, ...indented(items), `]${end}`];
    }
    const members = entriesOf(value).flatMap(([name, it]) =>
      it instanceof LeftOut ? this.#note(name, it) : this.lines(`${key(name)}: `, it, depth + 1),
    );
    return [`${lead}{`, ...indented(members), `}${end}`];
  }

  #note(name: string, note: LeftOut): string[] {
    const { subject, why, prototype } = note;
    this.notes.push(note);
    if (!('draft' in why)) return [remark(`Left out: ${subject}: ${why.reason}.`)];
    const line = remark(`${key(name)}: ${inline(why.draft)},`);
    if (why.is === 'waiting') {
      return [
        remark(`TODO ${subject}: ${why.reason}. Complete that, and remove the // below.`),
        line,
      ];
    }
    const questions = why.gaps.flatMap(({ question, choices }) => [
      `  ${question}`,
      ...choices.map(
        ({ facts, meaning }) =>
          `    ${facts}${meaning && ` /* ${meaning.replaceAll('*/', '* /')} */`}`,
      ),
    ]);
    return [remark(`TODO ${prototype}`), ...questions.map(remark), line];
  }
}

const HOW_TO_COMPLETE = [
  '//',
  '// A TODO marks a function that is left out, because its C types do not say enough. To complete',
  `// it, remove the // from the last line of the TODO, and put one of the listed answers in place of`,
  `// each ${GAP}. The types follow the model. A wrong answer can crash the process.`,
];

/** The lines of the module, and what is left out of it. */
export function moduleText(module: Module): { lines: string[]; notes: LeftOut[] } {
  const { model, members, name, source, isPlugin, language } = module;
  const free = new Identifiers([
    'Plugin',
    'InstanceNamed',
    'NamespaceModel',
    'NamespaceOf',
    'NamespaceOptions',
  ]);
  const types = members.map((it) => [
    free.claim(it.name),
    `InstanceNamed<typeof model, ${literal(it.name)}>`,
  ]);
  const namespace = free.claim(name);
  types.unshift([namespace, 'NamespaceOf<typeof model>']);
  const what = isPlugin ? 'a loaded plugin' : 'the library';
  const about = `The functions and types of ${what}, as loadNamespace() would give them.`;
  // A plain library is found by its name, or in the folders of the option searchPath.
  const [parameter, options] = isPlugin
    ? ['plugin', '{ plugin }']
    : ['from', "'module' in from ? { plugin: from } : from"];
  const orOptions = (type: string): string => (isPlugin ? '' : ` | ${type}`);
  const fallback = isPlugin ? '' : ' = {}';
  const body = [`  return defineNamespace(model, ${options});`, '}'];
  const writer = new Writer();

  const typescript = (): string[] => [
    "import type { Plugin } from 'gobject-host';",
    "import { defineNamespace } from 'gobject-host/introspection';",
    "import type { InstanceNamed, NamespaceModel, NamespaceOf } from 'gobject-host/introspection';",
    ...(isPlugin ? [] : ["import type { NamespaceOptions } from 'gobject-host/introspection';"]),
    '',
    ...writer.lines('const model = ', model, 0, ' as const satisfies NamespaceModel;'),
    '',
    ...types.map(([identifier, type]) => `export type ${identifier} = ${type};`),
    '',
    `/** ${about} */`,
    `export default function bind(${parameter}: Plugin${orOptions('NamespaceOptions')}${fallback}): ${namespace} {`,
    ...body,
  ];
  const javascript = (): string[] => [
    "import { defineNamespace } from 'gobject-host/introspection';",
    '',
    ...writer.lines('const model = /** @type {const} */ (', model, 0, ');'),
    '',
    ...types.map(
      ([identifier, type]) =>
        `/** @typedef {import('gobject-host/introspection').${type}} ${identifier} */`,
    ),
    '',
    '/**',
    ` * ${about}`,
    ` * @param {import('gobject-host').Plugin${orOptions("import('gobject-host/introspection').NamespaceOptions")}} ${parameter}`,
    ` * @returns {${namespace}}`,
    ' */',
    `export default function bind(${parameter}${fallback}) {`,
    ...body,
  ];
  const code = language === 'ts' ? typescript() : javascript();
  const head = [
    remark(`Written by \`gobject-host bind\` from the debug information of ${source}.`),
    '// You may edit this file. After a change of the C code, run the command again.',
    ...(writer.notes.some(({ why }) => 'draft' in why) ? HOW_TO_COMPLETE : []),
  ];
  return { lines: [...head, ...code], notes: writer.notes };
}
