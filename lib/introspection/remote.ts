// The namespace of a spawned plugin. This process reads the model, and only the child opens a library.
import { camelCase } from '../gobject/object/members';
import { invalidState } from '../support/messages';
import { remoteChannels, type RemoteChannel } from '../support/remote-channel';
import { enumMembers } from './classes';
import { defineLazily } from './lazy';
import { installMethods, type MethodSource } from './methods';
import type { ClassModel, EnumModel, NamespaceModel, StructModel } from './model';
import { memberName, staticName } from './names';
import { namespaceObject } from './namespace';
import { splitOptions } from './promises';
import { own, perMember, TYPE_TABLES, typeIndexOf, withDependencies } from './scope';
import type { Source, Target } from './serve';
import { callShape, type Owner } from './shape';

/** What a namespace needs of a plugin from `spawnPlugin()`. */
export interface RemotePluginLike {
  /** The process of the plugin. */
  readonly pid: number | null;
}

export function isRemote(plugin: unknown): plugin is RemotePluginLike {
  return remoteChannels.has(plugin as object);
}

type AnyType = ClassModel & StructModel & Partial<EnumModel>;

/** One model, as a part of the namespace that `source` stands for. */
interface Part {
  readonly channel: RemoteChannel;
  readonly source: Source;
  readonly model: NamespaceModel;
}

function typeIn(model: NamespaceModel, name: string): AnyType | undefined {
  return TYPE_TABLES.map((table) => own<object>(model[table], name)).find(Boolean) as AnyType;
}

function remoteFunction(
  part: Part,
  type: string | undefined,
  table: keyof Owner,
  name: string,
): object {
  const { channel, source, model } = part;
  const owner: Owner = type === undefined ? model : typeIn(model, type)!;
  const subject = [model.name, type, memberName(name)].filter(Boolean).join('.');
  const shape = callShape(name, owner[table]![name]!, owner);

  async function call(instance: unknown, given: unknown[], how: Target['how']): Promise<unknown> {
    const { values = given, signal } = how === 'promise' ? splitOptions(subject, shape, given) : {};
    const target: Target = { namespace: model.name, type, table, name, how };
    // The instance, which is null for a function, goes before the arguments.
    const args = [table === 'methods' ? instance : null, ...values];
    return channel.call({
      subject,
      source,
      target,
      args,
      isConcurrent: how !== 'now',
      signal,
    });
  }
  function now(this: unknown, ...args: unknown[]): Promise<unknown> {
    return call(this, args, shape.promise ? 'promise' : 'now');
  }
  const onPool = (...args: unknown[]): Promise<unknown> =>
    call(table === 'methods' ? args.shift() : null, args, 'pool');
  return shape.promise ? now : Object.assign(now, { async: onPool });
}

function use(
  { channel, source, model }: Part,
  type: string,
  how: Target['how'],
  args: unknown[],
): Promise<unknown> {
  const target: Target = { namespace: model.name, type, how };
  return channel.call({
    subject: `${model.name}.${type}`,
    source,
    target,
    args,
    isConcurrent: false,
  });
}

const lineages = new WeakMap<object, readonly string[]>();

function remoteType(part: Part, name: string): object {
  const model = typeIn(part.model, name)!;
  const key = model.typeName ?? `${part.model.name}.${name}`;
  function Class(values: unknown): Promise<unknown> {
    if (!new.target)
      throw invalidState(`${part.model.name}.${name} is a class. Call it with 'new'.`);
    return use(part, name, 'new', [values]);
  }
  Object.defineProperty(Class, 'name', { value: name });
  Object.defineProperty(Class, Symbol.hasInstance, {
    value: (value: unknown) =>
      lineages.get(Object.getPrototypeOf(value ?? {}) as object)?.includes(key) ?? false,
  });
  const type = Object.assign(model.values ? enumMembers(model as EnumModel, () => null) : Class, {
    gtype: model.typeName ?? null,
  });
  for (const each of Object.keys(model.functions ?? {})) {
    defineLazily(type, staticName(each), () => remoteFunction(part, name, 'functions', each));
  }
  return type;
}

/** The parts that each plugin's handles get their methods from, the latest first. */
const partsOf = perMember<RemoteChannel, Part[]>(() => []);

function extendHandles(channel: RemoteChannel): void {
  channel.extendHandles((prototype, lineage, properties) => {
    lineages.set(prototype, lineage);
    const sources = lineage.flatMap((typeName): MethodSource[] => {
      for (const part of partsOf(channel)) {
        const [namespace, member] = typeName.split('.');
        const name =
          namespace === part.model.name && member ? member : own(typeIndexOf(part.model), typeName);
        const model = name === undefined ? undefined : typeIn(part.model, name);
        if (!model) continue;
        if (model.fields) addFieldAccess(prototype, part, name!);
        return [
          {
            methods: model.methods,
            make: (method) => remoteFunction(part, name, 'methods', method),
          },
        ];
      }
      return [];
    });
    installMethods(prototype, sources, properties.map(camelCase));
  });
}

/** A struct's fields are read and written as a remote object's properties are. */
function addFieldAccess(prototype: object, part: Part, type: string): void {
  for (const how of ['get', 'set'] as const) {
    function value(this: unknown, ...args: unknown[]): Promise<unknown> {
      return use(part, type, how, [this, ...args]);
    }
    Object.defineProperty(prototype, how, { value, configurable: true });
  }
}

const namespacesOf = perMember<RemoteChannel, WeakMap<NamespaceModel, object>>(() => new WeakMap());

export function remoteNamespace(
  model: NamespaceModel,
  source: Source,
  plugin: RemotePluginLike,
): object {
  const channel = remoteChannels.get(plugin)!;
  const known = namespacesOf(channel).get(model);
  if (known) return known;
  const visible = withDependencies(model, source.searchPath);
  const parts = visible.map((each) => ({ channel, source, model: each }));
  const namespace = namespaceObject(model, {
    function: (name) => remoteFunction(parts[0]!, undefined, 'functions', name),
    type: (name) => remoteType(parts[0]!, name),
  });
  partsOf(channel).unshift(...parts);
  extendHandles(channel);
  namespacesOf(channel).set(model, namespace);
  return namespace;
}
