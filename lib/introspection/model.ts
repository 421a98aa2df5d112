// The description of a library from which a namespace is built. It is plain data: the typelib reader
// decodes each part when it is first read, and a module that `bind` writes states it literally.

/** Members by their name in C, without the prefix of the library or the type: `new_for_path`. */
export type Table<Member> = Readonly<Record<string, Member>>;

/**
 * A name with a dot, such as `Gio.File`, is a member of that namespace. Any other name means what it
 * means in a signature for `func`: `gint`, `gchararray`, `GVariant`, or the name of a `GType`.
 */
export type TypeName = string;

/** A type alone, or with more facts. */
export type ValueModel = TypeName | ValueFacts;

/** A parameter, a result, a field or an item. The fields mean what they mean in a spec for `func`. */
export interface ValueFacts {
  /** A parameter's name in C. Only declarations and messages use it. */
  readonly name?: string;
  /** Absent only for a callback. */
  readonly type?: TypeName;
  /** The items of a container. */
  readonly of?: ValueModel | readonly [key: ValueModel, value: ValueModel];
  /** What the receiver frees. Default: `'none'`. */
  readonly transfer?: 'none' | 'container' | 'full';
  /** For a `gpointer` or a struct from C: the exported function that frees it. */
  readonly free?: string;
  /** Whether the value may be `null`. */
  readonly nullable?: boolean;
  /** Whether C stores a result in this parameter. */
  readonly out?: boolean;
  /** Whether C reads this parameter, and stores a result in it. */
  readonly inout?: boolean;
  /** Whether C fills in memory that the caller has allocated. */
  readonly callerAllocates?: boolean;
  /** A struct itself, and not a pointer to it: also for a field, and for an item of an array. */
  readonly byValue?: boolean;
  /** An index into `params`, which never counts the instance. */
  readonly lengthParam?: number;
  /** For an array that is a field: the field that holds its length. */
  readonly lengthField?: string;
  /** The length of an array that always has the same. */
  readonly fixedSize?: number;
  /** Whether a zero item ends the array. */
  readonly zeroTerminated?: boolean;
  /** A signature, or the name of a member of `callbacks`, such as `GLib.SourceFunc`. */
  readonly callback?: TypeName | SignatureModel;
  /** How long C may call the callback. Default: `'call'`. */
  readonly scope?: 'call' | 'async' | 'notified' | 'forever';
  /** For a `userData` or a `destroyNotify`: the index of its callback in `params`. */
  readonly for?: number;
  /** C gets zero, and JavaScript neither passes nor gets the value. */
  readonly skip?: boolean;
}

/** What any member may say of itself. */
export interface MemberModel {
  /** Why the member cannot be used. Using it throws an error with this text. */
  readonly unusable?: string;
  /** Whether the library advises against the member. */
  readonly deprecated?: boolean;
}

/** The parameters and the result of a function, a callback or a virtual function. */
export interface SignatureModel extends MemberModel {
  /** Without the instance of a method, and without the `GError **` of `throws`. */
  readonly params?: readonly ValueModel[];
  /** The result. Default: `'void'`. */
  readonly returns?: ValueModel;
  /** Whether C takes a `GError **` last. */
  readonly throws?: boolean;
  /** `'full'` for a method that consumes its instance. */
  readonly instanceTransfer?: 'none' | 'full';
}

/** A function or a method. */
export interface FunctionModel extends SignatureModel {
  /** The name that the library exports. */
  readonly symbol: string;
}

/** A function pointer in the struct of a class or an interface. */
export interface VfuncModel extends SignatureModel {
  /** In bytes, from the start of that struct. */
  readonly offset: number;
}

/** A field of a struct or a union. */
export interface FieldModel extends ValueFacts, MemberModel {
  /** In bytes. */
  readonly offset: number;
  /** Whether only C may write the field. */
  readonly readonly?: boolean;
}

/** What every kind of type has. */
export interface TypeModel extends MemberModel {
  /** The name of its `GType` in the C source. Absent if it has no `GType`. */
  readonly typeName?: string;
  /** The function that returns the `GType`. Without one, the type must be registered already. */
  readonly getType?: string;
  /** Constructors and other functions that take no instance. */
  readonly functions?: Table<FunctionModel>;
}

/** A property, for declarations. A wrapper learns its properties from GLib. */
export interface PropertyModel extends ValueFacts {
  /** Whether it can be read. */
  readonly readable: boolean;
  /** Whether it can be written. */
  readonly writable: boolean;
  /** Whether it can be written only while the object is created. */
  readonly constructOnly: boolean;
}

/** A class or an interface. */
export interface ClassModel extends TypeModel {
  readonly typeName: string;
  /** The functions that take an instance first. */
  readonly methods?: Table<FunctionModel>;
  /** The virtual functions that this type declares. */
  readonly vfuncs?: Table<VfuncModel>;
  /** The constants that belong to the type. */
  readonly constants?: Table<ConstantModel>;
  /** This and the fields below serve declarations only. */
  readonly parent?: TypeName;
  /** What a class implements, or the prerequisites of an interface. */
  readonly interfaces?: readonly TypeName[];
  /** Whether only its subclasses have instances. */
  readonly abstract?: boolean;
  /** True for a class that does not descend from `GObject`. Its instances are `Boxed` values. */
  readonly fundamental?: boolean;
  /** The properties that this type declares, by GLib's spelling. */
  readonly properties?: Table<PropertyModel>;
  /** The signals that this type declares, by GLib's spelling. */
  readonly signals?: Table<SignatureModel>;
}

/** A struct or a union. */
export interface StructModel extends TypeModel {
  /** In bytes. Absent for an opaque struct, which only C can make. */
  readonly size?: number;
  /** In bytes. Default: 8. */
  readonly alignment?: number;
  /** Whether the fields share their memory. */
  readonly union?: boolean;
  /** The fields that have names. */
  readonly fields?: Table<FieldModel>;
  /** The functions that take a pointer to the struct first. */
  readonly methods?: Table<FunctionModel>;
  /** The function that frees a struct which has no `GType`. */
  readonly free?: string;
  /** Why `size` and the offsets cannot be trusted. Whatever needs them throws this text. */
  readonly wrongLayout?: string;
  /** True for the struct of a class or an interface, such as `GObjectClass`. */
  readonly isClassStruct?: boolean;
}

/** An enum or a flags type. */
export interface EnumModel extends TypeModel {
  /** Whether the values are bits that can be combined. */
  readonly flags?: boolean;
  /** By nick. If the type has a `GType`, calls use the nicks of that `GType`. */
  readonly values: Table<number>;
  /** The integer type that holds a value. Default: `gint` for an enum, and `guint` for flags. */
  readonly storage?: TypeName;
  /** The `domain` of the `GError`s whose codes these are. */
  readonly errorDomain?: string;
}

/** The value of a constant. It is null if the source of the model does not store the value. */
export type ConstantModel = boolean | number | bigint | string | null;

/** What sort of values a `GType` has: objects, boxed values, or the nicks of an enum or flags type. */
export type ForeignTypeModel =
  | 'object'
  | 'boxed'
  | {
      /** The nicks of the type's members. */
      readonly nicks: readonly string[];
      /** True for a flags type. */
      readonly flags?: boolean;
    };

/** Everything that is known about one library. */
export interface NamespaceModel {
  /** What stands before the dot in the names of its members, such as `Gio`. */
  readonly name: string;
  /** The version of its typelib, such as `2.0`. */
  readonly version?: string;
  /** The shared libraries that export its functions. They are not opened for a plugin. */
  readonly libraries?: readonly string[];
  /** The typelibs whose members it names, such as `Gio-2.0`. */
  readonly dependencies?: readonly string[];
  /** Its constants. */
  readonly constants?: Table<ConstantModel>;
  /** Its enums and flags. */
  readonly enums?: Table<EnumModel>;
  /** Its structs and unions. */
  readonly structs?: Table<StructModel>;
  /** Its named types of callbacks. */
  readonly callbacks?: Table<SignatureModel>;
  /** Its interfaces. */
  readonly interfaces?: Table<ClassModel>;
  /** Its classes. */
  readonly classes?: Table<ClassModel>;
  /** The functions that belong to no type. */
  readonly functions?: Table<FunctionModel>;
  /** The types of other libraries that are named without a namespace. Only TypeScript reads this. */
  readonly foreignTypes?: Table<ForeignTypeModel>;
  /** The member that has each `typeName`. It spares a search of all types, and may be left out. */
  readonly typeIndex?: Table<string>;
}
