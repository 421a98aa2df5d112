// The members of GType that define types. They are added from here, because the layer that
// declares GType lies below this one and may not import it.
import { GType, indexOfType, resolveType } from '../gobject/type/gtype';
import { native } from '../gobject/type/native';
import { addInterfaceCheck, removeInterfaceCheck } from './interface-checks';
import { addInterfaceDynamic, registerDynamic } from './plugins';
import * as register from './register';
import type { GTypePlugin } from './type-module';
import type {
  BasesOf,
  CallerOf,
  ClassDefinition,
  Declared,
  DefinedType,
  DynamicDefinition,
  FundamentalDefinition,
  InterfaceCheck,
  InterfaceDefinition,
  InterfaceInfo,
  Known,
  Nicks,
  VfuncDescriptions,
  VfuncName,
  WithVfuncs,
} from './typing';
import { callerOf, describeVfuncs } from './vfuncs';

declare module '../gobject/type/gtype' {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- the only way to add static members
  namespace GType {
    /** Defines a class. The same definition, from any thread, gives the same type. */
    function registerStatic<
      const P,
      const S,
      const V,
      const Parent extends TypeRef = 'GObject',
      const Interfaces extends readonly TypeRef[] = [],
    >(
      definition: ClassDefinition<P, S, V, Parent, Interfaces>,
    ): DefinedType<P, S, V, BasesOf<Parent, Interfaces>>;

    function registerInterface<
      const P,
      const S,
      const V,
      const Prerequisites extends readonly TypeRef[] = [],
    >(definition: InterfaceDefinition<P, S, V, Prerequisites>): DefinedType<P, S, V, Prerequisites>;

    function registerEnum<const Values extends Record<string, number>>(
      name: string,
      values: Values,
    ): GType<Nicks<Values>>;

    function registerFlags<const Values extends Record<string, number>>(
      name: string,
      values: Values,
    ): GType<Nicks<Values>[]>;

    /** Defines a type that its plugin completes when it is first needed. */
    function registerDynamic(definition: DynamicDefinition): GType;

    /** Defines a new root of the type tree. */
    function registerFundamental(definition: FundamentalDefinition): GType;

    /** Null once every id is taken. */
    const nextFundamentalId: bigint | null;

    /** `check` is told, from the event loop, of each vtable that a class sets up from now on. */
    function addInterfaceCheck(check: InterfaceCheck): Disposable;

    function removeInterfaceCheck(check: InterfaceCheck): void;
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- it must match the class's own
  interface GType<Value = unknown> {
    /** What loads a dynamic type. Null for a static one. */
    readonly plugin: GTypePlugin | null;

    /** What loads this type's implementation of an interface, if that was added dynamically. */
    interfacePlugin(iface: TypeRef): GTypePlugin | null;

    /** A function that calls an instance's implementation of a defined or described one. */
    vfunc<Instance, Name extends VfuncName<Instance>>(
      this: GType<Instance>,
      name: Name,
    ): NoInfer<CallerOf<Instance, Name>>;

    /** Says what the C struct adds to its parent's, so that it can be called and overridden. */
    describeVfuncs<Instance, const V extends VfuncDescriptions>(
      this: GType<Instance>,
      descriptions: V,
    ): GType<Known<Instance> & WithVfuncs<Declared<V>>>;

    /** Makes a class that has not been used yet implement an interface. */
    addInterface<Instance, const Iface extends TypeRef>(
      this: GType<Instance>,
      iface: Iface,
      implementation?: InterfaceInfo<Iface, Instance>,
    ): void;

    /** As `addInterface`, with an implementation that `plugin` gives when the class is needed. */
    addInterfaceDynamic(this: GType, iface: TypeRef, plugin: GTypePlugin): void;

    /** A copy of the private data that `owner`, this type by default, has in this type's class. */
    getClassPrivate(this: GType, owner?: TypeRef): Buffer;

    setClassPrivate(this: GType, bytes: Uint8Array, owner?: TypeRef): void;
  }
}

/** Adds the members as a class would have them: not enumerable. */
function addMembers<Target extends object>(
  target: Target,
  members: object & ThisType<Target>,
): void {
  for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(members))) {
    Object.defineProperty(target, name, { ...member, enumerable: false });
  }
}

addMembers(GType, {
  registerStatic: (definition: unknown) => register.registerClass(definition, 'registerStatic'),
  registerInterface: register.registerInterface,
  registerEnum: (name: unknown, values: unknown) => register.registerValues('Enum', name, values),
  registerFlags: (name: unknown, values: unknown) => register.registerValues('Flags', name, values),
  registerDynamic,
  registerFundamental: register.registerFundamental,
  get nextFundamentalId() {
    return register.nextFundamentalId();
  },
  addInterfaceCheck,
  removeInterfaceCheck,
});

addMembers<GType>(GType.prototype, {
  get plugin() {
    return native.plugin(indexOfType(resolveType(this, 'GType.plugin')), null);
  },
  interfacePlugin(iface: unknown) {
    const [type, ofInterface] = [this, iface].map((it) => resolveType(it, 'interfacePlugin'));
    return native.plugin(indexOfType(type!), indexOfType(ofInterface!));
  },
  vfunc(name: unknown) {
    return callerOf(this, name);
  },
  describeVfuncs(descriptions: unknown) {
    describeVfuncs(this, descriptions);
    return this;
  },
  addInterface(iface: unknown, implementation: unknown) {
    register.addInterfaceStatic(this, iface, implementation);
  },
  addInterfaceDynamic(iface: unknown, plugin: unknown) {
    addInterfaceDynamic(this, iface, plugin);
  },
  getClassPrivate(owner: unknown) {
    return register.getClassPrivate(this, owner ?? this);
  },
  setClassPrivate(bytes: unknown, owner: unknown) {
    register.setClassPrivate(this, bytes, owner ?? this);
  },
});

// Without an export, the bundler would take this file for CommonJS and wrap all that it imports.
export {};
