// The workings of a GTypeModule or GTypePlugin that is written in JavaScript.
import { checkOptions, checkRecord, checkString } from '../support/validate';
import { HostError } from '../support/errors';
import { invalidState, invalidValue, show } from '../support/messages';
import { nativeSection } from '../native/addon';
import { PluginRequest } from '../native/enums';
import type { Serve } from '../native/sections/type-plugin';
import { handleOf, isObject, setHandle, type GObject } from '../gobject/object/gobject';
import type { Members } from '../gobject/object/members';
import { membersOfType } from '../gobject/object/wrapper-classes';
import type { GTypeModule, GTypePlugin } from './type-module';
import { indexOfType, resolveType, typeAt, typeAtOrNull, type GType } from '../gobject/type/gtype';
import { checkBody, contentKeys, implementationOf } from './content';
import { Draft } from './draft';
import { native } from './native';
import { outlines } from './outline';
import type { TypeInfo } from './typing';
import { addInterface, registerIncomplete, type Source } from './register';

export const plugins = nativeSection('type-plugin');

// GLib keeps a plugin for ever once it has a type.
const kept = new Set<GObject>();
const scripts = new WeakMap<GObject, Script>();

abstract class Script<Plugin extends GTypePlugin = GTypePlugin> {
  /** The error behind the latest failure, of which the addon passes on only the words. */
  failure: HostError | undefined;

  constructor(
    readonly plugin: Plugin,
    readonly identity: string,
  ) {}

  protected abstract use(): void;
  protected abstract unuse(): void;
  protected complete?(type: GType, iface: GType | null): void;

  // The addon holds this weakly.
  readonly serve: Serve = (request, type, iface) => {
    // This step cannot be refused any more, so its error is thrown by the call that led here.
    if (request === PluginRequest.unuse) return (this.unuse(), null);
    try {
      if (request === PluginRequest.use) this.use();
      else this.complete?.(typeAt(type!), typeAtOrNull(iface));
      return null;
    } catch (cause) {
      const action = request === PluginRequest.use ? 'load' : `complete ${typeAt(type!).name}`;
      const words = (cause as Error | null)?.message ?? show(cause);
      const code = cause instanceof HostError ? cause.code : 'ERR_PLUGIN_INIT';
      const message = `${this.identity} could not ${action}: ${words}`.replaceAll('\0', ' ');
      this.failure = new HostError(code, message, { cause });
      return [code, message];
    }
  };

  /** Runs a registration with this as its source. */
  provide<T>(register: (source: Source) => T): T {
    const result = register({ handle: handleOf(this.plugin), identity: this.identity });
    kept.add(this.plugin);
    return result;
  }
}

class ModuleScript extends Script<GTypeModule> {
  readonly #expected = new Set<string>();
  #registered: Set<string> | undefined; // by the load in progress

  protected use(): void {
    const outer = this.#registered;
    const registered = (this.#registered = new Set());
    let answer: unknown;
    // It may hand itself to C code that registers types.
    kept.add(this.plugin);
    try {
      answer = this.plugin.load();
    } finally {
      this.#registered = outer;
    }
    if (answer === false) throw new HostError('ERR_PLUGIN_INIT', 'its load() returned false.');
    if (answer !== true) throw invalidValue('The result of its load()', 'true or false', answer);

    const missing = [...this.#expected].filter((each) => !registered.has(each));
    if (missing.length > 0) {
      this.plugin.unload();
      throw new HostError(
        'ERR_PLUGIN_INIT',
        `its load() left out ${missing.join(' and ')}. Each load() must register all that an ` +
          'earlier one did.',
      );
    }
    for (const each of registered) this.#expected.add(each);
  }

  protected unuse(): void {
    this.plugin.unload();
  }

  note(item: string): void {
    this.#registered?.add(item);
  }
}

class PluginScript extends Script {
  readonly #caughtUp = new Set<string>();

  protected use(): void {
    this.plugin.use();
  }

  protected unuse(): void {
    this.plugin.unuse();
  }

  protected override complete(type: GType, iface: GType | null): void {
    const draft = new Draft(type.name);
    if (iface) {
      const info = this.plugin.completeInterfaceInfo(type, iface);
      const { vfuncs } = checkInfo(info, 'completeInterfaceInfo', ['vfuncs']);
      const content = implementationOf(draft, type, iface, vfuncs);
      draft.seal([iface, content]);
      return native.complete(indexOfType(type), indexOfType(iface), content);
    }
    const parent = type.parent!;
    const info = this.plugin.completeTypeInfo(type);
    const given = checkInfo(info, 'completeTypeInfo', contentKeys(parent));
    const added = type.interfaces.filter((each) => !parent.isA(each));
    const body = checkBody(draft, parent, given, added);
    const misplaced = body.interfaces.find(({ content }) => content!.overrides.length > 0);
    if (misplaced) {
      const expected = 'the virtual functions of an interface where that is added';
      throw invalidValue('The result of completeTypeInfo()', expected, misplaced.type.name);
    }
    draft.seal([body.content, body.summary]);
    native.complete(indexOfType(type), null, body.content);
    body.remember(type);
  }

  /** If another thread completed the type, this thread must still provide its own functions. */
  catchUp(type: GType, iface: GType | null): void {
    const key = `${type.name} ${iface?.name}`;
    const isFirst = (iface ? type.interfacePlugin(iface) : type.plugin) === this.plugin;
    if (isFirst || this.#caughtUp.has(key)) return;
    if (!native.isComplete(indexOfType(type), iface && indexOfType(iface))) return;
    // It stands for the use that GLib holds on the first plugin.
    this.use();
    try {
      this.complete(type, iface);
    } catch (error) {
      this.unuse();
      throw error;
    }
    this.#caughtUp.add(key);
  }
}

function checkInfo(info: unknown, method: string, keys: string[]): Record<string, unknown> {
  const subject = `The result of ${method}()`;
  if (typeof (info as PromiseLike<unknown> | undefined)?.then === 'function') {
    throw invalidValue(subject, 'an object now, since GLib is waiting', info);
  }
  return checkOptions(info ?? undefined, subject, keys);
}

export function membersOfScript(isModule: boolean): Members {
  return membersOfType(typeAt(plugins.scriptType(isModule)));
}

function attach(script: Script, moduleName: string | null): void {
  setHandle(script.plugin, plugins.makePlugin(script.plugin, script.serve, moduleName));
  scripts.set(script.plugin, script);
}

export function bindModule(module: GTypeModule, name: unknown): void {
  const checked = checkString(name, 'The name of a GTypeModule');
  attach(new ModuleScript(module, `The GTypeModule '${checked}'`), checked);
}

export function bindPlugin(plugin: GTypePlugin): void {
  attach(new PluginScript(plugin, `The GTypePlugin ${plugin.constructor.name}`), null);
}

/** Runs `use`. If the module's `load()` threw, that error becomes the `cause` of the failure. */
export function withCause<T>(module: GTypeModule, use: () => T): T {
  try {
    return use();
  } catch (error) {
    const failure = scripts.get(module)?.failure;
    throw failure && failure.message === (error as Error | null)?.message ? failure : error;
  }
}

function scriptOfModule(module: GTypeModule, method: string): ModuleScript {
  const script = scripts.get(module);
  if (script instanceof ModuleScript) return script;
  throw invalidState(
    `GTypeModule.${method}: '${module.name}' was not made in this thread's JavaScript, and ` +
      'could not register the same again. Derive a class from GTypeModule.',
  );
}

export function registerInModule(
  module: GTypeModule,
  method: string,
  register: (source: Source) => GType,
): GType {
  const script = scriptOfModule(module, method);
  const type = script.provide(register);
  script.note(`the type '${type.name}'`);
  return type;
}

export function addInterfaceInModule(
  module: GTypeModule,
  ref: unknown,
  iface: unknown,
  implementation: unknown,
): void {
  const script = scriptOfModule(module, 'addInterface');
  const type = resolveType(ref, 'addInterface');
  const given = checkOptions(implementation, 'addInterface', ['vfuncs']);
  const added = script.provide((source) => addInterface(type, iface, given, source));
  script.note(`the interface ${added.name} of '${type.name}'`);
}

function provideThrough<T>(plugin: unknown, subject: string, register: (source: Source) => T): T {
  if (!isObject(plugin) || !plugin.gtype.isA('GTypePlugin')) {
    throw invalidValue(subject, 'a GTypePlugin', plugin);
  }
  const script = scripts.get(plugin);
  if (script) return script.provide(register);
  return register({ handle: handleOf(plugin, subject), identity: plugin.gtype.name });
}

export function registerDynamic(definition: unknown): GType {
  const keys = ['name', 'parent', 'plugin', 'abstract', 'final', 'prerequisites'];
  const given = checkOptions(checkRecord(definition, 'registerDynamic'), 'registerDynamic', keys);
  const type = provideThrough(given.plugin, 'registerDynamic, plugin', (source) =>
    registerIncomplete(given, source),
  );
  const script = scripts.get(given.plugin as GObject);
  if (!(script instanceof PluginScript)) return type;
  // Until it is completed, a class has no members of its own for an interface to clash with.
  if (type.isObject && !outlines.has(type)) outlines.set(type, { properties: [], signals: [] });
  script.catchUp(type, null);
  return type;
}

export function describeProvided(plugin: GTypePlugin, ref: unknown): TypeInfo {
  const type = resolveType(ref, 'completeTypeInfo');
  if (type.plugin !== plugin) {
    throw invalidValue('completeTypeInfo', 'a type of this plugin', type.name);
  }
  const { classSize, instanceSize } = type.query() ?? {};
  return { classSize, instanceSize };
}

export function addInterfaceDynamic(type: GType, ref: unknown, plugin: unknown): void {
  const iface = provideThrough(plugin, 'addInterfaceDynamic', (source) =>
    addInterface(type, ref, null, source),
  );
  const script = scripts.get(plugin as GObject);
  if (script instanceof PluginScript) script.catchUp(type, iface);
}
