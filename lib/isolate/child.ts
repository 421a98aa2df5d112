// The program that runs a plugin for spawnPlugin.
import '../define';
import { declaredTypes } from '../call/own-types';
import { libraryOfModule } from '../module/gmodule';
import { invalidState } from '../support/messages';
import { isObject, type GObject } from '../gobject/object/gobject';
import type { HandlerOptions } from '../gobject/object/listeners';
import { membersOfType } from '../gobject/object/wrapper-classes';
import { loadPlugin, type Plugin, type PluginOptions } from '../plugin';
import { GType } from '../gobject/type/gtype';
import { isBoxed, type Boxed } from '../gobject/value/boxed';
import { isPointer, type Pointer } from '../gobject/value/pointer';
import { ChildArguments } from './child-arguments';
import { ChildFunctions } from './child-functions';
import { abortMember, useMember, type MemberRequest } from './child-members';
import { errorToWire } from './protocol';
import { askParent, serve, tellParent } from './serve';
import {
  pack,
  unpack,
  type ClassFacts,
  type Invocation,
  type LentFunctions,
  type Reference,
} from './values';

interface Loan {
  readonly id: number;
  readonly value: GObject | Boxed | Pointer;
  /** How often it was sent. A reference still on its way to the parent must survive a release. */
  count: number;
}

let loaded: Plugin | undefined;
let lastId = 0;
const loansById = new Map<number, Loan>();
const loansByValue = new Map<object, Loan>();
const knownClasses = new Set<GType>();
const lineages = new Map<GType, string[]>();
const disconnects = new Map<number, () => void>();

function plugin(): Plugin {
  if (!loaded) throw invalidState('The plugin has failed to load. See the error of restart().');
  return loaded;
}

/** By the names in the plugin's source, which differ from GLib's after a rename. */
function lineageOf(type: GType): string[] {
  const library = loaded && libraryOfModule(loaded.module);
  const declared = library ? declaredTypes(library) : [];
  const ancestors: GType[] = [];
  for (let each: GType | null = type; each !== null; each = each.parent) ancestors.push(each);
  return [...ancestors, ...type.interfaces].map(
    (each) => declared.find((it) => it.type === each)?.declaredName ?? each.name,
  );
}

function factsOf(type: GType): ClassFacts | undefined {
  if (knownClasses.has(type)) return undefined;
  knownClasses.add(type);
  return {
    signals: type.signals.map(({ name, flags }) => ({
      name,
      isDetailed: flags.includes('detailed'),
    })),
    properties: type.properties.map(({ name }) => name),
    lineage: lineageOf(type),
  };
}

function lend(value: object): Reference | undefined {
  if (!isObject(value) && !isBoxed(value) && !isPointer(value)) return undefined;
  const loan = loansByValue.get(value) ?? { id: ++lastId, value, count: 0 };
  loan.count++;
  loansById.set(loan.id, loan);
  loansByValue.set(value, loan);
  const common = { id: loan.id, type: value.gtype.name };
  if (isObject(value)) return { is: 'object', ...common, facts: factsOf(value.gtype) };
  // A struct that has no GType is known by the name of its class.
  if (value.gtype === GType.POINTER)
    return { is: 'handle', ...common, lineage: [value.constructor.name] };
  if (!lineages.has(value.gtype)) lineages.set(value.gtype, lineageOf(value.gtype));
  return { is: 'handle', ...common, lineage: lineages.get(value.gtype) };
}

function lent(id: number): Loan['value'] {
  const loan = loansById.get(id);
  if (!loan) throw invalidState('This remote object has been released.');
  return loan.value;
}

const toParent = (value: unknown): unknown => pack(value, 'A result', lend);

function fromParent<T>(wire: unknown): T {
  return unpack(wire, ({ id }) => lent(id)) as T;
}

function parentFunction(
  callback: number,
  needsAnswer: boolean,
  waits: boolean,
): (...args: unknown[]) => unknown {
  return (...args) => {
    const invocation: Invocation = { callback, args: toParent(args), needsAnswer };
    return waits ? fromParent(askParent(invocation)) : tellParent(invocation);
  };
}

function typeNamed(name: string): GType {
  const own = plugin();
  try {
    return own.type(name);
  } catch (error) {
    const other = GType.fromName(name);
    if (!other) throw error;
    return other;
  }
}

const childArguments = new ChildArguments({ toParent, fromParent });
const functions = new ChildFunctions({ module: () => plugin().module, toParent, childArguments });

const operations = {
  load(path: string, options: PluginOptions) {
    loaded = loadPlugin(path, options);
    const { name, convention, types } = loaded;
    return { name, convention, types: types.map((type) => type.name) };
  },

  create: (type: string, properties: unknown) =>
    toParent(typeNamed(type).create(fromParent(properties))),
  get: (id: number, name: string) => toParent((lent(id) as GObject).get(name)),
  set: (id: number, name: string, value: unknown) =>
    (lent(id) as GObject).set(name, fromParent(value)),
  emit: (id: number, name: string, args: unknown) =>
    toParent((lent(id) as GObject).emit(name, ...fromParent<unknown[]>(args))),

  connect(id: number, name: string, callback: number, options: HandlerOptions) {
    const object = lent(id) as GObject;
    const { result } = membersOfType(object.gtype).signal(name);
    const hasResult = result !== null && !options.observe;
    const handler = parentFunction(callback, hasResult, hasResult || options.wait === true);
    object.on(name, handler, options);
    disconnects.set(callback, () => object.off(name, handler));
  },

  member: (request: MemberRequest, wires: unknown, callbacks: LentFunctions) =>
    childArguments.during(wires, callbacks, (argumentsFor) => {
      const result = useMember(plugin(), request, argumentsFor);
      return result instanceof Promise ? result.then(toParent) : toParent(result);
    }),
  abort: abortMember,

  disconnect(callback: number) {
    disconnects.get(callback)?.();
    disconnects.delete(callback);
  },

  release(id: number, count: number) {
    const loan = loansById.get(id);
    if (!loan || (loan.count -= count) > 0) return;
    loansById.delete(id);
    loansByValue.delete(loan.value);
    loan.value.release();
  },

  call: functions.call.bind(functions),
};

// An uncaught error, such as a handler's wrong result, is the parent's mistake and not a crash.
process.on('uncaughtException', (error) => tellParent({ uncaught: errorToWire(error) }));
serve(operations);
