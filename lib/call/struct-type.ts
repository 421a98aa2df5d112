// A struct class as the type of a value.
import { invalidValue } from '../support/messages';
import type { Resource } from '../native/addon';
import { Form } from '../native/enums';
import { GType, indexOfType } from '../gobject/type/gtype';
import { Boxed, isBoxed, resourceOfBoxed, wrapBoxed } from '../gobject/value/boxed';
import { withNull, type Codec } from '../gobject/value/codec';
import { formOf } from '../gobject/value/forms';
import { flagIn, POINTER_SIZE, refuseSpec, type Context, type CType, type Spec } from './c-type';
import { symbolOf } from './function';
import type { Layout } from './layout';
import { structFrom } from './record';
import type { TypeScope } from './type-names';

const MAX_BY_VALUE_SIZE = 65_536;

/** `free` is a function's name, or from lib/introspection a symbol or a function that finds one. */
export function freeFunctionOf(
  free: unknown,
  subject: string,
  scope: TypeScope,
): Resource<'symbol'> {
  if (typeof free === 'function')
    return 'async' in free ? symbolOf(free) : (free as () => Resource<'symbol'>)();
  if (typeof free === 'object' && free !== null) return free as Resource<'symbol'>;
  if (typeof free !== 'string') throw invalidValue(`${subject}, free`, "a function's name", free);
  if (!scope.symbol)
    throw refuseSpec(subject, `there is no library here in which to find '${free}'.`);
  return scope.symbol(free);
}

function structCodec(layout: Layout): Codec {
  function convert(value: unknown, subject: string): Boxed {
    const { gtype } = layout.measures;
    const boxed = Boxed.of(value);
    if (boxed && (gtype ? boxed.gtype === gtype : boxed instanceof layout.Class)) return boxed;
    const formed = gtype && !isBoxed(value) ? formOf(gtype)?.toC?.(value, subject) : undefined;
    return formed?.gtype === gtype && formed ? formed : structFrom(layout, value, subject);
  }
  return {
    toNative: (value, subject) => resourceOfBoxed(convert(value, subject), subject),
    fromNative: (wire) =>
      wrapBoxed(layout.Class, layout.measures.gtype ?? GType.POINTER, wire as Resource<'argument'>),
  };
}

/** The getters keep a struct that points at itself from being measured while it is measured. */
export function checkStructType(
  layout: Layout,
  given: Spec,
  subject: string,
  context: Context,
  isOwned: boolean,
): CType {
  const { name, free } = layout.definition;
  layout.useLibrary(context.scope);
  const isInline = flagIn(given, 'byValue', subject, context.isInline);
  if (isInline && layout.measures.size === 0)
    throw refuseSpec(subject, `${name} is opaque, so its size is unknown.`);
  const codec = withNull(structCodec(layout), !isInline && flagIn(given, 'nullable', subject));
  const freeName = isOwned && !isInline && context.isFromC ? (given.free ?? free) : undefined;
  return {
    ...codec,
    form: Form.struct,
    layout,
    isOwned,
    isInline,
    isView: flagIn(given, 'borrowed', subject) && !isInline,
    size: isInline ? layout.measures.size : POINTER_SIZE,
    alignment: isInline ? layout.measures.alignment : POINTER_SIZE,
    isFlat: isInline && layout.isFlat,
    free: freeName === undefined ? undefined : freeFunctionOf(freeName, subject, context.scope),
    parts: isInline ? () => layout.parts : undefined,
    summary: () => [name, layout.measures.size, isInline],
    get gtype(): GType {
      return layout.measures.gtype ?? GType.POINTER;
    },
    get typeIndex(): number {
      return indexOfType(this.gtype);
    },
    get structSize(): number {
      return layout.measures.size;
    },
    get fields(): CType['fields'] {
      return layout.copiedFields;
    },
    get members(): string | undefined {
      return isInline && this.size <= MAX_BY_VALUE_SIZE ? layout.members : undefined;
    },
  };
}
