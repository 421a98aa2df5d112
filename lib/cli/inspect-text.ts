// What `inspect` shows to a person.
import type { Plain, PluginInfo, PropertyInfo, SignalInfo, TypeInfo } from '../check/description';
import type { EnumValue } from '../gobject/type/descriptions';
import { wrap, type Paint } from './terminal';

const MIN_COLUMN = 18;
const MAX_COLUMN = 32;

const indented = (lines: readonly string[], by = 2): string[] =>
  lines.map((line) => line && ' '.repeat(by) + line);

/** A float's shortest digits, not those of the double that holds it. */
function shortest(value: number): number {
  const tries = Array.from({ length: 9 }, (_, index) => Number(value.toPrecision(index + 1)));
  return tries.find((it) => Math.fround(it) === value) ?? value;
}

class Page {
  constructor(
    private readonly plugin: PluginInfo,
    private readonly paint: Paint,
  ) {}

  lines(): string[] {
    const { name, path, convention, types } = this.plugin;
    const facts = Object.entries({ Name: name, File: path, Convention: convention }).map(
      ([label, value]) => `${this.paint(label.padEnd(12), 'blue')}${this.paint(value)}`,
    );
    const tree = types.length > 0 ? this.tree() : ['It registers none while it loads.'];
    return [
      ...this.section('Plugin', facts).slice(1),
      ...this.section('Types', tree),
      ...types.flatMap((type) => this.type(type)),
    ];
  }

  private section(title: string, body: readonly string[]): string[] {
    return body.length === 0 ? [] : ['', this.paint(`${title}:`, 'yellow'), ...indented(body)];
  }

  private tree(): string[] {
    const own = new Set(this.plugin.types.map(({ name }) => name));
    const parents = new Map<string, string | undefined>();
    for (const { ancestors, name } of this.plugin.types) {
      [...ancestors, name].forEach((it, index) => parents.set(it, ancestors[index - 1]));
    }
    const below = (parent?: string): string[] =>
      [...parents].flatMap(([name, it]) => (it === parent ? [name] : [])).sort();
    const branch = (name: string): string[] => [
      this.paint(name, own.has(name) ? 'green' : 'dim'),
      ...below(name).flatMap((child, index, all) => {
        const [first, rest] = index === all.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
        return branch(child).map((line, row) => (row === 0 ? first : rest) + line);
      }),
    ];
    return below().flatMap(branch);
  }

  private type(type: TypeInfo): string[] {
    const { name, kind, ancestors, interfaces, prerequisites, properties, signals, values } = type;
    const traits = [
      type.isDynamic ? 'dynamic' : 'static',
      kind === 'object' && type.isAbstract && 'abstract',
      type.isFinal && 'final',
      { object: 'class', other: 'type', boxed: 'boxed type' }[kind as string] ?? kind,
    ];
    const relations = Object.entries({
      Extends: kind === 'object' || kind === 'other' ? ancestors.toReversed().join(' < ') : '',
      Implements: interfaces.join(', '),
      Requires: prerequisites.join(', '),
    }).flatMap(([label, text]) =>
      text ? [this.paint(label.padEnd(12), 'blue') + this.paint(text)] : [],
    );
    const body = [
      ...relations,
      ...this.values(values, kind),
      ...this.members('Properties', type, properties, (all) => this.properties(all)),
      // Every object has `notify`.
      ...this.members(
        'Signals',
        type,
        signals.filter(({ owner }) => owner !== 'GObject'),
        (all) => all.map((signal) => this.signal(signal)),
      ),
    ];
    const title = `${this.paint(name, 'bold')} (${traits.filter(Boolean).join(' ')})`;
    return ['', title, ...indented(body)];
  }

  /** The type's own first, then what it has from each ancestor and interface. */
  private members<Member extends { owner: string | null }>(
    title: string,
    { name, ancestors, interfaces }: TypeInfo,
    all: readonly Member[],
    show: (members: Member[]) => string[],
  ): string[] {
    const owners = [name, ...ancestors.toReversed(), ...interfaces, ...all.map((it) => it.owner)];
    return [...new Set(owners)].flatMap((owner) =>
      this.section(
        owner === name ? title : `${title} from ${owner}`,
        show(all.filter((it) => it.owner === owner)),
      ),
    );
  }

  private values(values: readonly EnumValue[], kind: string): string[] {
    const rows = values.map(({ value, nick, name }) => ({
      number: kind === 'flags' ? `0x${value.toString(16).padStart(8, '0')}` : String(value),
      nick: this.paint(nick ?? ''),
      name: this.paint(name ?? '', 'dim'),
    }));
    const widest = (key: 'number' | 'nick'): number =>
      rows.reduce((width, row) => Math.max(width, row[key].length), 0);
    const [numberWidth, nickWidth] = [widest('number'), widest('nick')];
    return rows.map(
      ({ number, nick, name }) =>
        `${number.padStart(numberWidth)}  ${this.paint(nick.padEnd(nickWidth), 'cyan')}  ${name}`,
    );
  }

  private properties(all: readonly PropertyInfo[]): string[] {
    const longest = all.reduce((width, { name }) => Math.max(width, name.length), MIN_COLUMN);
    const column = Math.min(longest, MAX_COLUMN) + 2;
    return all.flatMap((property) => {
      const { name, type, blurb, nick, flags, minimum, maximum } = property;
      const used = this.plugin.valueTypes.find((it) => it.name === type);
      const value = (it: Plain | undefined): string => {
        if (it === null) return 'NULL';
        if (Array.isArray(it)) return it.join(' | ') || '0';
        if (typeof it === 'number' && used?.kind === 'float') return String(shortest(it));
        return used?.kind === 'string' ? JSON.stringify(it) : String(it);
      };
      const facts = [
        minimum !== undefined && `${value(minimum)} to ${value(maximum)}`,
        property.default !== undefined && `default ${value(property.default)}`,
      ].flatMap((fact) => (fact ? [this.paint(fact)] : []));
      const about = blurb || (nick === name ? null : nick);
      const [first, ...rest] = [
        ...(about ? wrap(about, column + 4) : []),
        [this.paint(type, 'green'), ...facts].join(', '),
        this.paint(flags.join(', '), 'dim'),
        ...indented(this.values(used?.values ?? [], used?.kind ?? '')),
      ];
      const padding = ' '.repeat(Math.max(2, column - name.length));
      return [this.paint(name, 'blue') + padding + first, ...indented(rest, column)];
    });
  }

  private signal({ name, params, returns, flags }: SignalInfo): string {
    const types = params.map((type) => this.paint(type, 'green')).join(', ');
    const result = returns === 'void' ? '' : ` -> ${this.paint(returns, 'green')}`;
    const traits = flags.length > 0 ? `  ${this.paint(`[${flags.join(', ')}]`, 'dim')}` : '';
    return `${this.paint(name, 'blue')} (${types})${result}${traits}`;
  }
}

export function inspectText(plugins: readonly PluginInfo[], paint: Paint): string {
  return plugins.map((plugin) => new Page(plugin, paint).lines().join('\n')).join('\n\n');
}
