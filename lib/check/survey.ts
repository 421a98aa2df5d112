import type { HostError } from '../support/errors';
import type { PluginInfo, TypeInfo, ValueTypeInfo } from './description';
import type { Place, Prober } from './prober';

export interface Survey {
  /** Absent if it does not load. */
  readonly plugin?: PluginInfo;
  readonly problems: readonly { readonly error: HostError; readonly place: Place }[];
}

/** Describes a plugin. A class that crashes is listed without members, and the others are still described. */
export async function survey(prober: Prober): Promise<Survey> {
  const loaded = await prober.load();
  if ('error' in loaded) {
    await prober.reset();
    return { problems: [loaded] };
  }

  const { outlines, ...facts } = loaded.value;
  const types = new Map<string, TypeInfo>();
  const valueTypes = new Map<string, ValueTypeInfo>();
  const problems = [];
  // A stack, so that a type is described while the process that has registered it still runs.
  const waiting = outlines.map((it) => ({ ...it, registeredBy: [] as string[] })).reverse();
  for (let type = waiting.pop(); type; type = waiting.pop()) {
    const { name, registeredBy } = type;
    if (types.has(name)) continue;
    const described = await prober.run({ type: name }, registeredBy, 'describe', name);
    if ('error' in described) {
      problems.push(described);
      types.set(name, { ...type, properties: [], signals: [], values: [] });
      continue;
    }
    const { members, uses, added } = described.value;
    types.set(name, { ...type, ...members });
    for (const used of uses) valueTypes.set(used.name, used);
    waiting.push(
      ...added.map((it) => ({ ...it, registeredBy: [...registeredBy, name] })).reverse(),
    );
  }
  await prober.reset();
  const plugin = { ...facts, types: [...types.values()], valueTypes: [...valueTypes.values()] };
  return { plugin, problems };
}
