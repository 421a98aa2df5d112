import { HostError } from '../support/errors';
import {
  checkChoice,
  checkInteger,
  checkOptions,
  checkRecord,
  checkString,
} from '../support/validate';
import { MAX_STRUCT_SIZE } from './containers';
import { layoutOf } from './layout';
import { makeRecord, newStructClass } from './record';
import type { FieldSpecs, StructClass, StructOptions } from './struct-typing';

function define(name: string, specs: unknown, options: unknown, isUnion: boolean): StructClass {
  checkString(name, isUnion ? 'defineUnion' : 'defineStruct');
  const given = checkOptions(options, name, ['size', 'alignment', 'gtype', 'free']);
  const entries = Object.entries(checkRecord(specs ?? {}, name));
  const isLate = (spec: unknown): spec is () => unknown =>
    typeof spec === 'function' && !layoutOf(spec);
  // JavaScript would move a key that is a number to the front.
  const odd = entries.find(([key]) => !/^[A-Za-z_$][\w$]*$/.test(key));
  if (odd)
    throw new HostError('ERR_INVALID_VALUE', `${name}: '${odd[0]}' is no name for a field in C.`);
  const definition = {
    name,
    isUnion,
    isExplicit: false,
    fields: new Map(entries.map(([key, spec]) => [key, isLate(spec) ? spec : () => spec])),
    size:
      given.size === undefined
        ? undefined
        : checkInteger(given.size, `${name}, size`, 0, MAX_STRUCT_SIZE),
    alignment:
      given.alignment === undefined
        ? undefined
        : checkChoice(given.alignment, `${name}, alignment`, [1, 2, 4, 8, 16]),
    gtype: given.gtype,
    free: given.free === undefined ? undefined : checkString(given.free, `${name}, free`),
  };
  const Class = makeRecord(definition, newStructClass(name), true);
  if (entries.some(([, spec]) => isLate(spec))) return Class;
  // A mistake shows now, unless it is a name that a library may yet give a meaning.
  try {
    void Class.size;
  } catch (error) {
    const mayResolve =
      error instanceof HostError &&
      error.code === 'ERR_TYPE_NOT_FOUND' &&
      /there is no type '[A-Z]\w+'/.test(error.message);
    if (!mayResolve) throw error;
  }
  return Class;
}

/**
 * Describes a C struct, and returns a class with an accessor for each field. `new` makes a zeroed
 * struct. As a type in a signature, the class means a pointer to such a struct.
 *
 * @param name The name that messages use. A field that has it as its type points at this struct.
 * @param fields The fields in the order of the C declaration. Without any, the struct is opaque.
 * @throws {HostError} `ERR_INVALID_VALUE` if a field or an option is malformed.
 * @throws {HostError} `ERR_TYPE_NOT_FOUND` if the type of a field is unknown.
 * @example
 * ```js
 * const TimeVal = defineStruct('GTimeVal', { seconds: 'glong', microseconds: 'glong' });
 * const add = GModule.self().func('g_time_val_add', { params: [TimeVal, 'glong'] });
 * const time = new TimeVal({ seconds: 1 });
 * add(time, 2_500_000);
 * console.log(time); // Prints: GTimeVal { seconds: 3n, microseconds: 500000n }
 * ```
 */
export function defineStruct<
  const Name extends string,
  const Fields extends FieldSpecs = Record<never, never>,
>(name: Name, fields?: Fields, options?: StructOptions): StructClass<Name, Fields> {
  return define(name, fields, options, false) as unknown as StructClass<Name, Fields>;
}

/**
 * Describes a C union, in which all fields start at the same address. Otherwise it is the same as
 * {@link defineStruct}. Reading a pointer field that does not hold a pointer can crash the process.
 */
export function defineUnion<const Name extends string, const Fields extends FieldSpecs>(
  name: Name,
  fields: Fields,
  options?: StructOptions,
): StructClass<Name, Fields> {
  return define(name, fields, options, true) as unknown as StructClass<Name, Fields>;
}
