import { definitions } from './deferred';
import type {
  BasesOf,
  ClassDefinition,
  DefinedType,
  InterfaceInfo,
  Nicks,
  TypeInfo,
} from './typing';
import { invalidState, invalidValue } from '../support/messages';
import { loader } from '../native/loader';
import { disposeResource, type Resource } from '../native/addon';
import { GObject, handleOf, wrapperToken } from '../gobject/object/gobject';
import type { Members } from '../gobject/object/members';
import { registerWrapperClass } from '../gobject/object/wrapper-classes';
import { resolveType, type GType, type TypeRef } from '../gobject/type/gtype';

/**
 * Provides the contents of dynamic types when GLib first needs them. Derive a class from it, and
 * pass an instance to `GType.registerDynamic()`.
 */
export abstract class GTypePlugin extends GObject {
  /** Makes the native object of a plugin that is written in JavaScript. */
  constructor();
  constructor(...args: unknown[]) {
    const wraps = args[0] === wrapperToken;
    const isModule =
      new.target.prototype === GTypeModule.prototype || new.target.prototype instanceof GTypeModule;
    super(wrapperToken, wraps ? (args[1] as Members) : definitions().membersOfScript(isModule));
    if (wraps) return;
    if (isModule) definitions().bindModule(this as unknown as GTypeModule, args[0]);
    else definitions().bindPlugin(this);
  }

  /** GLib calls this before it calls `completeTypeInfo()` or `completeInterfaceInfo()`. */
  abstract use(): void;
  /** GLib calls this when it no longer needs the plugin for an earlier `use()`. */
  abstract unuse(): void;
  /** Returns the contents of one of the plugin's types. It is called until it succeeds once. */
  abstract completeTypeInfo(type: GType): TypeInfo | undefined;
  /** Returns how a type implements an interface that `addInterfaceDynamic()` added to it. */
  abstract completeInterfaceInfo(type: GType, iface: GType): InterfaceInfo | undefined;
}

// A use lasts until it is given up, so it also keeps the wrapper that can do that.
const uses = new Map<GTypePlugin, Resource<string>[]>();

/** A plugin whose `GTypePlugin` methods are native. */
class NativePlugin extends GTypePlugin {
  /**
   * Adds one use. The first use of a module loads it. Call `unuse()` once for each use.
   *
   * @throws {HostError} The error of the load, such as `ERR_PLUGIN_INIT`, if the load fails.
   */
  use(): void {
    const handle = handleOf(this, 'GTypePlugin.use');
    const use =
      this instanceof GTypeModule
        ? definitions().withCause(this, () => loader.use(handle))
        : definitions().plugins.usePlugin(handle);
    const own = uses.get(this) ?? [];
    own.push(use);
    uses.set(this, own);
  }

  /**
   * Gives up one use that this thread took with `use()`. After the last use, a module unloads.
   *
   * @throws {HostError} `ERR_INVALID_STATE` if this thread has no use to give up.
   */
  unuse(): void {
    const own = uses.get(this);
    const use = own?.pop();
    if (own?.length === 0) uses.delete(this);
    if (use) return disposeResource(use);
    throw invalidState(
      this instanceof GTypeModule
        ? `GTypeModule.unuse: this thread has no use of '${this.name}' to give up. Call use() ` +
            'first, or plugin.unload() for the use that loadPlugin took.'
        : 'GTypePlugin.unuse: this thread has no use to give up. Call use() first.',
    );
  }

  /** Returns the struct sizes of one of the plugin's types. It throws for any other type. */
  completeTypeInfo(type: TypeRef): TypeInfo {
    return definitions().describeProvided(this, type);
  }

  /**
   * Checks that this plugin provides a type's implementation of an interface. The result is an
   * empty object, because only C can use the implementation's functions.
   *
   * @throws {HostError} `ERR_INVALID_VALUE` if this plugin did not add the interface to the type.
   */
  completeInterfaceInfo(type: TypeRef, iface: TypeRef): InterfaceInfo {
    const implementer = resolveType(type, 'completeInterfaceInfo');
    if (implementer.interfacePlugin(iface) !== this) {
      throw invalidValue('completeInterfaceInfo', 'an interface that it has added', String(iface));
    }
    implementer.ensure();
    return {};
  }
}

/**
 * A `GTypePlugin` that loads its code for the first use and unloads it after the last. Every loaded
 * plugin has one. To write a module in JavaScript, derive a class and override `load()`.
 *
 * @example
 * ```js
 * class Shapes extends GTypeModule {
 *   load() {
 *     this.registerType({ name: 'Circle' });
 *     return true;
 *   }
 * }
 * new Shapes('shapes').use();
 * console.log(GType.fromName('Circle').plugin.name); // Prints: shapes
 * ```
 */
export class GTypeModule extends NativePlugin {
  /** Makes a module that is not loaded yet. `name` appears in error messages. */
  constructor(name: string);
  constructor(...args: unknown[]) {
    super(...(args as []));
  }

  /** The module's name, or `null` if it has none. */
  get name(): string | null {
    return loader.typeModuleName(handleOf(this, 'GTypeModule.name'));
  }

  /** The number of uses by all threads. GLib itself holds one for each class that it has set up. */
  get useCount(): number {
    return loader.useCount(handleOf(this, 'GTypeModule.useCount'));
  }

  /**
   * Override this method to register the module's types, and return `true` on success. It runs for
   * each load, and must register every type that an earlier load registered. Do not call it
   * yourself: call `use()`.
   */
  load(): boolean {
    throw invalidState('GTypeModule.load() is for a subclass to define, and for use() to call.');
  }

  /** Override this method to free what `load()` set up. The types stay registered. */
  unload(): void {}

  /**
   * Defines a class as `GType.registerStatic()` does, with the same errors. When the class is
   * needed and this module is not loaded, the module is loaded again.
   */
  registerType<
    const P,
    const S,
    const V,
    const Parent extends TypeRef = 'GObject',
    const Interfaces extends readonly TypeRef[] = [],
  >(
    definition: ClassDefinition<P, S, V, Parent, Interfaces>,
  ): DefinedType<P, S, V, BasesOf<Parent, Interfaces>> {
    return definitions().registerInModule(this, 'registerType', (source) =>
      definitions().registerClass(definition, 'registerType', source),
    ) as never;
  }

  /** Defines an enum type that belongs to this module. See `GType.registerEnum()`. */
  registerEnum<const Values extends Record<string, number>>(
    name: string,
    values: Values,
  ): GType<Nicks<Values>> {
    return definitions().registerInModule(this, 'registerEnum', (source) =>
      definitions().registerValues('Enum', name, values, source),
    ) as never;
  }

  /** Defines a flags type that belongs to this module. See `GType.registerFlags()`. */
  registerFlags<const Values extends Record<string, number>>(
    name: string,
    values: Values,
  ): GType<Nicks<Values>[]> {
    return definitions().registerInModule(this, 'registerFlags', (source) =>
      definitions().registerValues('Flags', name, values, source),
    ) as never;
  }

  /** Makes a class implement an interface through this module. See `type.addInterface()`. */
  addInterface<const Iface extends TypeRef, Value = unknown>(
    type: GType<Value> | string,
    iface: Iface,
    implementation?: InterfaceInfo<Iface, Value>,
  ): void {
    definitions().addInterfaceInModule(this, type, iface, implementation);
  }
}

registerWrapperClass('GTypeModule', GTypeModule);
registerWrapperClass('GTypePlugin', NativePlugin);
