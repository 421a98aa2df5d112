import {
  addInterfaceInModule,
  bindModule,
  bindPlugin,
  describeProvided,
  membersOfScript,
  plugins,
  registerInModule,
  withCause,
} from './plugins';
import { registerClass, registerValues } from './register';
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

/** What provides dynamic types on demand. Derive from it for `GType.registerDynamic`. */
export abstract class GTypePlugin extends GObject {
  constructor();
  constructor(...args: unknown[]) {
    const wraps = args[0] === wrapperToken;
    const isModule =
      new.target.prototype === GTypeModule.prototype || new.target.prototype instanceof GTypeModule;
    super(wrapperToken, wraps ? (args[1] as Members) : membersOfScript(isModule));
    if (wraps) return;
    if (isModule) bindModule(this as unknown as GTypeModule, args[0]);
    else bindPlugin(this);
  }

  abstract use(): void;
  abstract unuse(): void;
  abstract completeTypeInfo(type: GType): TypeInfo | undefined;
  abstract completeInterfaceInfo(type: GType, iface: GType): InterfaceInfo | undefined;
}

// A use lasts until it is given up, so it also keeps the wrapper that can do that.
const uses = new Map<GTypePlugin, Resource<string>[]>();

/** A plugin whose `GTypePlugin` methods are native. */
class NativePlugin extends GTypePlugin {
  /** Throws if a module has to be loaded and that fails. */
  use(): void {
    const handle = handleOf(this, 'GTypePlugin.use');
    const use =
      this instanceof GTypeModule
        ? withCause(this, () => loader.use(handle))
        : plugins.usePlugin(handle);
    const own = uses.get(this) ?? [];
    own.push(use);
    uses.set(this, own);
  }

  /** Undoes a `use()` of this thread. Nobody else's use can be taken away. */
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

  /** The sizes of one of its types. The rest is C's alone. */
  completeTypeInfo(type: TypeRef): TypeInfo {
    return describeProvided(this, type);
  }

  /** Throws unless it can provide that implementation, whose functions are C's alone. */
  completeInterfaceInfo(type: TypeRef, iface: TypeRef): InterfaceInfo {
    const implementer = resolveType(type, 'completeInterfaceInfo');
    if (implementer.interfacePlugin(iface) !== this) {
      throw invalidValue('completeInterfaceInfo', 'an interface that it has added', String(iface));
    }
    implementer.ensure();
    return {};
  }
}

/** A `GTypePlugin` that loads its code for the first use and unloads it after the last. */
export class GTypeModule extends NativePlugin {
  constructor(name: string);
  constructor(...args: unknown[]) {
    super(...(args as []));
  }

  get name(): string | null {
    return loader.typeModuleName(handleOf(this, 'GTypeModule.name'));
  }

  /** The uses of all threads, and GLib's own: one for each type whose class it has set up. */
  get useCount(): number {
    return loader.useCount(handleOf(this, 'GTypeModule.useCount'));
  }

  /** Override it to register the module's types, the same each time, and to return true. */
  load(): boolean {
    throw invalidState('GTypeModule.load() is for a subclass to define, and for use() to call.');
  }

  /** Override it to undo what `load()` did besides registering. */
  unload(): void {}

  /** As `GType.registerStatic`, for a type that loads this module when it is needed. */
  registerType<
    const P,
    const S,
    const V,
    const Parent extends TypeRef = 'GObject',
    const Interfaces extends readonly TypeRef[] = [],
  >(
    definition: ClassDefinition<P, S, V, Parent, Interfaces>,
  ): DefinedType<P, S, V, BasesOf<Parent, Interfaces>> {
    return registerInModule(this, 'registerType', (source) =>
      registerClass(definition, 'registerType', source),
    ) as never;
  }

  registerEnum<const Values extends Record<string, number>>(
    name: string,
    values: Values,
  ): GType<Nicks<Values>> {
    return registerInModule(this, 'registerEnum', (source) =>
      registerValues('Enum', name, values, source),
    ) as never;
  }

  registerFlags<const Values extends Record<string, number>>(
    name: string,
    values: Values,
  ): GType<Nicks<Values>[]> {
    return registerInModule(this, 'registerFlags', (source) =>
      registerValues('Flags', name, values, source),
    ) as never;
  }

  addInterface<const Iface extends TypeRef, Value = unknown>(
    type: GType<Value> | string,
    iface: Iface,
    implementation?: InterfaceInfo<Iface, Value>,
  ): void {
    addInterfaceInModule(this, type, iface, implementation);
  }
}

registerWrapperClass('GTypeModule', GTypeModule);
registerWrapperClass('GTypePlugin', NativePlugin);
