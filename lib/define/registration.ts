// The half of GType that defines types. The work is done by code that is loaded on first use.
import type { GTypePlugin } from '../plugin/type-module';
import type { GType, TypeRef } from '../type/gtype';
import { definitions } from './lazy';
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

export abstract class Registration {
  /** Defines a class. The same definition, from any thread, gives the same type. */
  static registerStatic<
    const P,
    const S,
    const V,
    const Parent extends TypeRef = 'GObject',
    const Interfaces extends readonly TypeRef[] = [],
  >(
    definition: ClassDefinition<P, S, V, Parent, Interfaces>,
  ): DefinedType<P, S, V, BasesOf<Parent, Interfaces>> {
    return definitions().registerClass(definition, 'registerStatic') as never;
  }

  static registerInterface<
    const P,
    const S,
    const V,
    const Prerequisites extends readonly TypeRef[] = [],
  >(definition: InterfaceDefinition<P, S, V, Prerequisites>): DefinedType<P, S, V, Prerequisites> {
    return definitions().registerInterface(definition) as never;
  }

  static registerEnum<const Values extends Record<string, number>>(
    name: string,
    values: Values,
  ): GType<Nicks<Values>> {
    return definitions().registerValues('Enum', name, values) as never;
  }

  static registerFlags<const Values extends Record<string, number>>(
    name: string,
    values: Values,
  ): GType<Nicks<Values>[]> {
    return definitions().registerValues('Flags', name, values) as never;
  }

  /** Defines a type that its plugin completes when it is first needed. */
  static registerDynamic(definition: DynamicDefinition): GType {
    return definitions().registerDynamic(definition);
  }

  /** Defines a new root of the type tree. */
  static registerFundamental(definition: FundamentalDefinition): GType {
    return definitions().registerFundamental(definition);
  }

  /** Null once every id is taken. */
  static get nextFundamentalId(): bigint | null {
    return definitions().nextFundamentalId();
  }

  /** `check` is told, from the event loop, of each vtable that a class sets up from now on. */
  static addInterfaceCheck(check: InterfaceCheck): Disposable {
    return definitions().addInterfaceCheck(check);
  }

  static removeInterfaceCheck(check: InterfaceCheck): void {
    definitions().removeInterfaceCheck(check);
  }

  /** A function that calls an instance's implementation of a defined or described one. */
  vfunc<Value, Name extends VfuncName<Value>>(
    this: GType<Value>,
    name: Name,
  ): NoInfer<CallerOf<Value, Name>> {
    return definitions().callerOf(this, name) as never;
  }

  /** Says what the C struct adds to its parent's, so that it can be called and overridden. */
  describeVfuncs<Value, const V extends VfuncDescriptions>(
    this: GType<Value>,
    descriptions: V,
  ): GType<Known<Value> & WithVfuncs<Declared<V>>> {
    definitions().describeVfuncs(this, descriptions);
    return this as never;
  }

  /** Makes a class that has not been used yet implement an interface. */
  addInterface<Value, const Iface extends TypeRef>(
    this: GType<Value>,
    iface: Iface,
    implementation?: InterfaceInfo<Iface, Value>,
  ): void {
    definitions().addInterfaceStatic(this, iface, implementation);
  }

  /** As `addInterface`, with an implementation that `plugin` gives when the class is needed. */
  addInterfaceDynamic(this: GType, iface: TypeRef, plugin: GTypePlugin): void {
    definitions().addInterfaceDynamic(this, iface, plugin);
  }

  /** A copy of the private data that `owner`, this type by default, has in this type's class. */
  getClassPrivate(this: GType, owner?: TypeRef): Buffer {
    return definitions().getClassPrivate(this, owner ?? this);
  }

  setClassPrivate(this: GType, bytes: Uint8Array, owner?: TypeRef): void {
    definitions().setClassPrivate(this, bytes, owner ?? this);
  }
}
