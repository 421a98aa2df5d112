import type { PluginInfo, TypeInfo } from '../check/description';
import { printable } from '../support/printable';

// Graphviz reads backslash escapes and HTML entities even in a quoted label.
function quote(text: string): string {
  return `"${printable(text).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`;
}

const FILLS: Partial<Record<TypeInfo['kind'], string>> = {
  object: '#cfe2ff',
  interface: '#d1f0d9',
};

function node(id: string, { name, kind, isAbstract }: TypeInfo): string {
  const trait = kind === 'object' ? (isAbstract ? 'abstract' : '') : kind;
  const label = trait ? `${quote(name)} + "\\n(${trait})"` : quote(name);
  return `${id} [label=${label}, fillcolor="${FILLS[kind] ?? '#fff3cd'}"];`;
}

/** The type hierarchy for Graphviz. A plugin's own types are in colour, inside its frame. */
export function toDot(plugins: readonly PluginInfo[]): string {
  const clusters: string[] = [];
  const edges = new Set<string>();
  plugins.forEach(({ name, convention, types }, index) => {
    // Two plugins may each have a type of one name.
    const own = new Set(types.map((type) => type.name));
    const id = (type: string): string => quote(own.has(type) ? `${index}:${type}` : type);
    clusters.push(
      `subgraph cluster_${index} {`,
      `  label=${quote(`${name} (${convention})`)};`,
      ...types.map((type) => `  ${node(id(type.name), type)}`),
      // An empty frame would not be drawn.
      ...(types.length === 0 ? [`  empty_${index} [label="no types", shape=plaintext];`] : []),
      '}',
    );
    for (const type of types) {
      const lineage = type.kind === 'interface' ? [] : [...type.ancestors, type.name];
      lineage.slice(1).forEach((child, at) => edges.add(`${id(lineage[at]!)} -> ${id(child)};`));
      const inherited = types.find((it) => it.name === type.parent)?.interfaces ?? [];
      for (const iface of type.interfaces.filter((it) => !inherited.includes(it))) {
        edges.add(`${id(iface)} -> ${id(type.name)} [style=dashed];`);
      }
      for (const required of type.prerequisites) {
        edges.add(`${id(required)} -> ${id(type.name)} [style=dotted];`);
      }
    }
  });
  const style = [
    'graph [rankdir=LR, fontname=Helvetica, color=gray60, style=rounded];',
    'node [shape=box, style="rounded,filled", fillcolor=white, fontname=Helvetica];',
    'edge [dir=back, arrowtail=empty];',
  ];
  const body = [...style, ...clusters, ...edges].map((line) => `  ${line}`);
  return ['digraph types {', ...body, '}'].join('\n');
}
