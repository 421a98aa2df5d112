// The members of GType that define types. They are added from here, because the layer that
// declares GType lies below this one and may not import it.
import { GType, indexOfType, resolveType } from '../gobject/type/gtype';
import { native } from '../gobject/type/native';
import { definitions } from './deferred';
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

declare module '../gobject/type/gtype' {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- the only way to add static members
  namespace GType {
    /**
     * Defines a class that C code can use like any other. Registering the same definition again,
     * from any thread, returns the same type. If the call throws, nothing has been registered.
     *
     * @throws {HostError} `ERR_INVALID_VALUE` if a name or a field is invalid, or the parent cannot
     *   have children.
     * @throws {HostError} `ERR_TYPE_CONFLICT` if a plugin or a different definition has the name.
     * @example
     * ```js
     * const Lamp = GType.registerStatic({
     *   name: 'Lamp',
     *   properties: { level: { type: 'gint', minimum: 0, maximum: 10, default: 5 } },
     *   signals: { switched: { params: ['gboolean'] } },
     * });
     * console.log(Lamp.create().level); // Prints: 5
     * ```
     */
    function registerStatic<
      const P,
      const S,
      const V,
      const Parent extends TypeRef = 'GObject',
      const Interfaces extends readonly TypeRef[] = [],
    >(
      definition: ClassDefinition<P, S, V, Parent, Interfaces>,
    ): DefinedType<P, S, V, BasesOf<Parent, Interfaces>>;

    /**
     * Defines an interface, which classes in JavaScript or in C can implement.
     *
     * @throws {HostError} `ERR_INVALID_VALUE` if a name or a field is invalid.
     * @throws {HostError} `ERR_TYPE_CONFLICT` if a plugin or a different definition has the name.
     * @example
     * ```js
     * const Shape = GType.registerInterface({
     *   name: 'Shape',
     *   vfuncs: { area: { returns: 'gdouble' } },
     * });
     * const Tile = GType.registerStatic({
     *   name: 'Tile',
     *   interfaces: [Shape],
     *   vfuncs: { area: () => 4 },
     * });
     * console.log(Shape.vfunc('area')(Tile.create())); // Prints: 4
     * ```
     */
    function registerInterface<
      const P,
      const S,
      const V,
      const Prerequisites extends readonly TypeRef[] = [],
    >(definition: InterfaceDefinition<P, S, V, Prerequisites>): DefinedType<P, S, V, Prerequisites>;

    /**
     * Defines an enum type.
     *
     * @param values Maps the nick (the short name) of each member to its number.
     * @throws {HostError} `ERR_INVALID_VALUE` if the name or a member is invalid.
     * @throws {HostError} `ERR_TYPE_CONFLICT` if a plugin or a different definition has the name.
     * @example
     * ```js
     * const Mood = GType.registerEnum('DemoMood', { calm: 0, 'very-cross': 1 });
     * console.log(Mood.values[1].name); // Prints: DEMO_MOOD_VERY_CROSS
     * ```
     */
    function registerEnum<const Values extends Record<string, number>>(
      name: string,
      values: Values,
    ): GType<Nicks<Values>>;

    /**
     * Defines a flags type. It throws the same errors as `registerEnum()`.
     *
     * @param values Maps the nick (the short name) of each flag to its bits.
     */
    function registerFlags<const Values extends Record<string, number>>(
      name: string,
      values: Values,
    ): GType<Nicks<Values>[]>;

    /**
     * Defines a type by its name and parent only. When the type is first needed, GLib asks the
     * definition's `GTypePlugin` for the rest. It throws the same errors as `registerStatic()`.
     */
    function registerDynamic(definition: DynamicDefinition): GType;

    /**
     * Defines a fundamental type, which is a type without a parent. A `GValue` cannot hold it.
     *
     * @throws {HostError} `ERR_INVALID_VALUE` if a name or a field is invalid.
     * @throws {HostError} `ERR_INVALID_STATE` if no fundamental id is free.
     */
    function registerFundamental(definition: FundamentalDefinition): GType;

    /**
     * The id that the next fundamental type will get. It is `null` when only the last 32 ids are
     * free, because those are left for C code.
     */
    const nextFundamentalId: bigint | null;

    /**
     * Calls `check` each time that a class, on any thread, sets up its implementation of an
     * interface. The call comes afterwards, from the event loop.
     *
     * @returns An object that removes the check when you dispose of it.
     */
    function addInterfaceCheck(check: InterfaceCheck): Disposable;

    /** Stops the calls of a function that was given to `addInterfaceCheck()`. */
    function removeInterfaceCheck(check: InterfaceCheck): void;
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- it must match the class's own
  interface GType<Value = unknown> {
    /** The `GTypePlugin` that loads this type if it is dynamic, or `null` if it is static. */
    readonly plugin: GTypePlugin | null;

    /**
     * Returns the `GTypePlugin` that provides this type's implementation of an interface. Returns
     * `null` if the implementation was not added dynamically.
     */
    interfacePlugin(iface: TypeRef): GTypePlugin | null;

    /**
     * Returns a function that calls a virtual function on any instance of this type. The virtual
     * function must come from a definition in JavaScript, or from `describeVfuncs()`.
     *
     * @throws {HostError} `ERR_NO_SUCH_MEMBER` if no such virtual function has been defined or
     *   described.
     */
    vfunc<Instance, Name extends VfuncName<Instance>>(
      this: GType<Instance>,
      name: Name,
    ): NoInfer<CallerOf<Instance, Name>>;

    /**
     * Describes the virtual functions of a class or an interface that is written in C, so that this
     * thread can call and override them. Returns the type. A wrong description can crash the
     * process.
     *
     * @param descriptions The function pointers that the C struct adds to its parent's struct, in
     *   their order.
     * @throws {HostError} `ERR_INVALID_STATE` if the type is neither an interface nor a subclass of
     *   `GObject`.
     */
    describeVfuncs<Instance, const V extends VfuncDescriptions>(
      this: GType<Instance>,
      descriptions: V,
    ): GType<Known<Instance> & WithVfuncs<Declared<V>>>;

    /**
     * Makes this class implement an interface. The class must not have been used yet.
     *
     * @throws {HostError} `ERR_INVALID_STATE` if the class has been used, or already has the
     *   interface.
     * @throws {HostError} `ERR_INVALID_VALUE` if the class lacks a prerequisite of the interface.
     */
    addInterface<Instance, const Iface extends TypeRef>(
      this: GType<Instance>,
      iface: Iface,
      implementation?: InterfaceInfo<Iface, Instance>,
    ): void;

    /**
     * Does the same as `addInterface()`, but `plugin` provides the implementation when the class is
     * first needed.
     */
    addInterfaceDynamic(this: GType, iface: TypeRef, plugin: GTypePlugin): void;

    /**
     * Returns a copy of private data in this type's class. It takes no lock.
     *
     * @param owner The type that reserved the data with `classPrivateSize`: this type (the default)
     *   or an ancestor.
     */
    getClassPrivate(this: GType, owner?: TypeRef): Buffer;

    /** Replaces the private data that `getClassPrivate()` reads. It takes no lock. */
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
  registerStatic: (definition: unknown) =>
    definitions().registerClass(definition, 'registerStatic'),
  registerInterface: (definition: unknown) => definitions().registerInterface(definition),
  registerEnum: (name: unknown, values: unknown) =>
    definitions().registerValues('Enum', name, values),
  registerFlags: (name: unknown, values: unknown) =>
    definitions().registerValues('Flags', name, values),
  registerDynamic: (definition: unknown) => definitions().registerDynamic(definition),
  registerFundamental: (definition: unknown) => definitions().registerFundamental(definition),
  get nextFundamentalId() {
    return definitions().nextFundamentalId();
  },
  addInterfaceCheck: (check: InterfaceCheck) => definitions().addInterfaceCheck(check),
  removeInterfaceCheck: (check: InterfaceCheck) => definitions().removeInterfaceCheck(check),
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
    return definitions().callerOf(this, name);
  },
  describeVfuncs(descriptions: unknown) {
    definitions().describeVfuncs(this, descriptions);
    return this;
  },
  addInterface(iface: unknown, implementation: unknown) {
    definitions().addInterfaceStatic(this, iface, implementation);
  },
  addInterfaceDynamic(iface: unknown, plugin: unknown) {
    definitions().addInterfaceDynamic(this, iface, plugin);
  },
  getClassPrivate(owner: unknown) {
    return definitions().getClassPrivate(this, owner ?? this);
  },
  setClassPrivate(bytes: unknown, owner: unknown) {
    definitions().setClassPrivate(this, bytes, owner ?? this);
  },
});

// Without an export, the bundler would take this file for CommonJS and wrap all that it imports.
export {};
