// Puts the model of a plugin together. It has a note in place of each thing that is left out.
import { prototypeOf, type CSignature, type CType } from '../../debuginfo/c-types';
import type { FunctionModel, PropertyModel, SignatureModel } from '../../introspection/model';
import { refusalOf } from '../../introspection/safety';
import { READY_CALLBACK } from '../../introspection/shape';
import { isNumberKind } from '../../gobject/value/numbers';
import { usesOf } from '../property-text';
import { Catalog, type Member } from './catalog';
import type { Evidence, OwnType } from './evidence';
import { afterPrefix, squashed } from './naming';
import {
  draftSignature,
  gapsIn,
  startsWithArray,
  type Hints,
  type SignatureDraft,
} from './signatures';
import { enumOf, structOf } from './structs';
import { recordAt, Unsupported, type Gap } from './values';

/** Stands in a table for a member that the namespace does not get. */
export class LeftOut {
  constructor(
    /** The name in C. */
    readonly subject: string,
    readonly why:
      | { readonly is: 'incomplete'; readonly gaps: readonly Gap[]; readonly draft: object }
      | { readonly is: 'waiting'; readonly reason: string; readonly draft: object }
      | { readonly is: 'unsupported' | 'needless'; readonly reason: string },
    readonly prototype?: string,
  ) {}
}

export interface ModelDraft {
  /** A `Map` in it is a table of members, which may hold `LeftOut` notes. */
  readonly model: object;
  readonly members: readonly Member[];
  /** How many functions and methods it has. */
  readonly bound: number;
}

type Table = Map<string, object>;

interface Owner {
  readonly functions: Table;
  readonly methods: Table;
}

/** A function that takes only one of these may be another entry point. */
const LOADERS = ['GTypeModule', 'GIOModule', 'PeasObjectModule', 'GModule', 'GstPlugin'];

function isSameType(a: CType, b: CType): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

function sorted<Value>(table: ReadonlyMap<string, Value>): Map<string, Value> {
  return new Map([...table].sort(([a], [b]) => (a < b ? -1 : 1)));
}

class Drafter {
  readonly #evidence: Evidence;
  readonly #catalog: Catalog;
  readonly #namespace: Owner = { functions: new Map(), methods: new Map() };
  readonly #owners = new Map<Member, Owner>();

  constructor(evidence: Evidence) {
    this.#evidence = evidence;
    this.#catalog = new Catalog(evidence);
  }

  model(library: string): ModelDraft {
    const { prefix, exported, functions, types, isPlugin } = this.#evidence;
    const getTypes = new Set(types.map(({ getType }) => getType));
    const symbols = exported
      .filter(
        (name) => !getTypes.has(name) && !this.#isLifeCycle(name) && !this.#isValaHelper(name),
      )
      .sort();
    // A struct that some function uses has its functions, also those that do not use it.
    for (const symbol of symbols.filter((name) => functions.has(name)))
      this.#meetTypes(functions.get(symbol)!);
    for (const symbol of symbols) this.#addFunction(symbol);
    const owners = [this.#namespace, ...this.#owners.values()];
    owners.forEach(holdBackStarts);
    const entries = owners.flatMap((it) => [...it.functions.values(), ...it.methods.values()]);
    const bound = entries.filter((entry) => !(entry instanceof LeftOut)).length;

    const tables = {
      enums: new Map(),
      structs: new Map(),
      interfaces: new Map(),
      classes: new Map(),
    };
    // A map visits what is added to it meanwhile, as the type of a field is.
    for (const member of this.#catalog.members.values()) {
      tables[member.table].set(member.name, this.#typeModel(member));
    }
    const model = {
      name: prefix,
      libraries: isPlugin ? undefined : [library],
      // The order of the types in the file does not depend on the compiler.
      ...Object.fromEntries(Object.entries(tables).map(([name, it]) => [name, sorted(it)])),
      functions: this.#namespace.functions,
      foreignTypes: sorted(this.#catalog.foreignTypes),
    };
    return { model, members: [...sorted(this.#catalog.members).values()], bound };
  }

  #isLifeCycle(symbol: string): boolean {
    const { hooks, functions } = this.#evidence;
    const params = functions.get(symbol)?.params ?? [];
    const isForLoader = params.length === 1 && LOADERS.includes(recordAt(params[0]!.type) ?? '');
    return hooks.includes(symbol) || (isForLoader && /regist|load|init/.test(symbol));
  }

  /** Vala writes these for a class that is no GObject. They put an instance into a GValue. */
  #isValaHelper(symbol: string): boolean {
    const stem = symbol.replace(/(^|_)(param_spec|value_(get|set|take))_/, '_');
    const classes = this.#evidence.types.filter(({ kind }) => kind === 'other');
    return stem !== symbol && classes.some(({ name }) => squashed(name) === squashed(stem));
  }

  #meetTypes({ params, returns }: CSignature): void {
    for (const type of [...params.map((param) => param.type), returns]) {
      const name = type.kind === 'record' ? type.name : recordAt(type);
      if (!name || this.#evidence.records.get(name)!.isSystem || this.#catalog.isStray(name))
        continue;
      this.#catalog.nameOf(name);
    }
  }

  #ownerOf(member: Member): Owner {
    if (!this.#owners.has(member))
      this.#owners.set(member, { functions: new Map(), methods: new Map() });
    return this.#owners.get(member)!;
  }

  /** A function belongs to the type whose name it starts with. */
  #placeOf(
    symbol: string,
    signature?: CSignature,
  ): { member?: Member; name: string; isMethod: boolean } {
    const candidates = [...this.#catalog.members.values()]
      .flatMap((member) => {
        const stems = [
          member.own?.getType?.replace(/_get_type$/, ''),
          member.cName.replace(/_t$/, ''),
        ];
        const name = stems.map((stem) => stem && afterPrefix(symbol, stem)).find(Boolean);
        return name ? [{ member, name }] : [];
      })
      .sort((a, b) => a.name.length - b.name.length);
    const first = signature?.params[0] && recordAt(signature.params[0].type);
    const instance = candidates.find(({ member }) => member.cName === first);
    const isConstructor = /^new($|_)/.test(candidates[0]?.name ?? '');
    if (instance && !isConstructor && !startsWithArray(signature!, this.#catalog)) {
      return { ...instance, isMethod: true };
    }
    const name = afterPrefix(symbol, this.#evidence.prefix) ?? symbol;
    return { ...(candidates[0] ?? { name }), isMethod: false };
  }

  #addFunction(symbol: string): void {
    const signature = this.#evidence.functions.get(symbol);
    // These belong to C++, the linker or the compiler.
    if (!signature && symbol.startsWith('_')) return;
    const { member, name, isMethod } = this.#placeOf(symbol, signature);
    const table = (member ? this.#ownerOf(member) : this.#namespace)[
      isMethod ? 'methods' : 'functions'
    ];
    let key = name;
    while (table.has(key)) key += '_';
    if (!signature) {
      const reason = 'the debug information does not describe it';
      return void table.set(key, new LeftOut(symbol, { is: 'unsupported', reason }));
    }
    const hints = {
      constructs: !isMethod && /^new($|_)/.test(name) ? member?.cName : undefined,
      mayTake: /(^|_)(take|steal|adopt|consume)(_|$)/.test(name),
    };
    const isClass = member !== undefined && this.#catalog.isObject(member.cName);
    const needless = (draft: object): string | undefined => {
      if (isClass && signature.params[0]?.name === 'object_type')
        return 'only a subclass in Vala or C calls it';
      const model = draft as FunctionModel;
      return refusalOf(name, model, isMethod ? { methods: { [name]: model } } : {}, isClass);
    };
    table.set(key, this.#callable(symbol, { symbol }, signature, { ...hints, isMethod, needless }));
  }

  /** The description of a function or a virtual function, or why there is none. */
  #callable(
    subject: string,
    place: { symbol: string } | { offset: number },
    signature: CSignature,
    hints: Hints & { isMethod: boolean; needless?: (draft: object) => string | undefined },
  ): object {
    const prototype = prototypeOf(subject, signature);
    const params = signature.params.slice(hints.isMethod ? 1 : 0);
    try {
      const draft = { ...place, ...draftSignature({ ...signature, params }, this.#catalog, hints) };
      const reason = hints.needless?.(draft);
      if (reason !== undefined) return new LeftOut(subject, { is: 'needless', reason });
      const gaps = gapsIn(draft);
      return gaps.length === 0
        ? draft
        : new LeftOut(subject, { is: 'incomplete', gaps, draft }, prototype);
    } catch (error) {
      if (!(error instanceof Unsupported)) throw error;
      return new LeftOut(subject, { is: 'unsupported', reason: error.message }, prototype);
    }
  }

  #vfuncs({ cName, table }: Member): Table {
    const { records, functions } = this.#evidence;
    const suffixes = table === 'classes' ? ['Class'] : ['Interface', 'Iface'];
    const struct = suffixes.map((it) => cName + it).find((name) => records.get(name)?.layout);
    const vfuncs: Table = new Map();
    for (const { name, type, offset } of records.get(struct ?? '')?.layout?.fields ?? []) {
      if (name === undefined || type.kind !== 'pointer' || type.to.kind !== 'function') continue;
      const { signature } = type.to;
      // The others are padding, or functions of the class itself.
      if (!signature.params[0] || recordAt(signature.params[0].type) !== cName) continue;
      // A function pointer has no names for its parameters. The method that calls it has them.
      const { params } =
        [...functions].find(([symbol]) => afterPrefix(symbol, cName) === name)?.[1] ?? signature;
      const isSame =
        params.length === signature.params.length &&
        params.every((it, at) => isSameType(it.type, signature.params[at]!.type));
      const named = isSame ? { ...signature, params } : signature;
      const mayTake = /(^|_)(take|steal|adopt|consume)(_|$)/.test(name);
      vfuncs.set(
        name,
        this.#callable(`${struct}.${name}`, { offset }, named, { isMethod: true, mayTake }),
      );
    }
    return vfuncs;
  }

  /** The type of a property or of a signal's parameter. GLib lets every pointer be NULL there. */
  #glibValue(typeName: string): { type: string; nullable?: true } {
    const { kind } = this.#evidence.foreignTypes.get(typeName)!;
    const isNever =
      isNumberKind(kind) || ['void', 'boolean', 'enum', 'flags', 'foreign'].includes(kind);
    return { type: this.#catalog.typeOf(typeName), ...(!isNever && { nullable: true }) };
  }

  #classModel(member: Member, own: OwnType): object {
    const named = (names: readonly string[]): Member[] =>
      names.flatMap((it) => this.#catalog.memberWith(it) ?? []);
    const parent = named(own.ancestors).at(-1);
    const interfaces = named([...own.interfaces, ...own.prerequisites]);
    // What a type of the namespace has already is not repeated.
    const bases = [...(parent ? [parent] : []), ...interfaces].map((base) => base.own!);
    const properties = own.properties
      .filter(
        ({ name, flags }) =>
          !bases.some((base) =>
            base.properties.some((it) => it.name === name && String(it.flags) === String(flags)),
          ),
      )
      .map(({ name, type, flags }): [string, PropertyModel] => [
        name,
        { ...this.#glibValue(type), ...usesOf(flags) },
      ]);
    const signals = own.signals
      .filter(
        ({ name, owner }) =>
          owner !== 'GObject' && !bases.some((base) => base.signals.some((it) => it.name === name)),
      )
      .map(({ name, params, returns }): [string, SignatureModel] => [
        name,
        {
          params: params.map((type) => this.#glibValue(type)),
          returns: returns === 'void' ? undefined : this.#glibValue(returns),
        },
      ]);
    return {
      parent: parent?.type,
      interfaces: interfaces.map(({ type }) => type),
      abstract: (own.kind === 'object' && own.isAbstract) || undefined,
      fundamental: own.kind === 'other' || undefined,
      properties: new Map(properties),
      signals: new Map(signals),
      vfuncs: own.kind === 'other' ? undefined : this.#vfuncs(member),
    };
  }

  #typeModel(member: Member): object {
    const { own, table, cName } = member;
    const head = { typeName: own?.name, getType: own?.getType };
    const owner = this.#owners.get(member);
    if (table === 'enums') {
      const [, errorDomain] =
        [...this.#evidence.errorDomains].find(
          ([name]) => squashed(name) === `${squashed(cName)}quark`,
        ) ?? [];
      return { ...head, errorDomain, ...enumOf(member), functions: owner?.functions };
    }
    if (table !== 'structs') return { ...head, ...this.#classModel(member, own!), ...owner };
    const [struct, missing] = structOf(member, this.#catalog);
    const reason = 'JavaScript has no accessor for a field of its kind';
    const notes = missing.map(
      (name) => [name, new LeftOut(`${cName}.${name}`, { is: 'unsupported', reason })] as const,
    );
    const fields = new Map<string, object>([...Object.entries(struct.fields ?? {}), ...notes]);
    return { ...head, ...struct, fields, ...owner };
  }
}

/** Without its finishing function, an asynchronous function would hide its result and its errors. */
function holdBackStarts({ functions, methods }: Owner): void {
  for (const table of [functions, methods]) {
    for (const [name, entry] of table) {
      const { symbol, params = [] } = entry as SignatureDraft & { symbol: string };
      if (!params.some(({ callback }) => callback === READY_CALLBACK)) continue;
      const finishes = [`${name.replace(/_async$/, '')}_finish`, `${name}_finish`];
      const finish = finishes.map((it) => methods.get(it) ?? functions.get(it)).find(Boolean);
      if (!(finish instanceof LeftOut)) continue;
      const reason = `it needs ${finish.subject}`;
      const why =
        finish.why.is === 'incomplete'
          ? ({ is: 'waiting', reason, draft: entry } as const)
          : ({ is: 'unsupported', reason } as const);
      table.set(name, new LeftOut(symbol, why));
    }
  }
}

export function draftModel(evidence: Evidence, library: string): ModelDraft {
  return new Drafter(evidence).model(library);
}
