// Gives the wrappers of this thread the methods and virtual functions of the loaded namespaces,
// wherever a wrapper has come from.
import { provideSlots, SLOT_SIZE, type Slot } from '../define/slots';
import { extendWrapperClasses } from '../gobject/object/wrapper-classes';
import { indexOfType, type GType } from '../gobject/type/gtype';
import { extendBoxedClasses } from '../gobject/value/boxed';
import { GVariant } from '../gobject/value/variant';
import { nativeSection } from '../native/addon';
import { HostError } from '../support/errors';
import { methodsOf, valueClassOf } from './classes';
import { withLazy } from './lazy';
import { installMethods, type MethodSource } from './methods';
import type { VfuncModel } from './model';
import { memberName } from './names';
import type { Member, ClassMember, Scope } from './scope';
import { naming, provideStructClasses, signatureSpecs, Unusable } from './specs';

/** The latest first, except that a plugin's own namespace comes before one that only has its names. */
let scopes: Scope[] = [];

function memberFor(type: GType): Member | undefined {
  for (const scope of scopes) {
    const member = scope.library.isClosed ? undefined : scope.memberFor(type);
    if (member) return member;
  }
  return undefined;
}

function classFor(type: GType): ClassMember | undefined {
  const member = memberFor(type);
  return member?.kind === 'classes' || member?.kind === 'interfaces' ? member : undefined;
}

function sourcesFor(types: readonly GType[]): MethodSource[] {
  return types.flatMap((type) => {
    const member = classFor(type);
    // By its first use, the plugin may have been unloaded, and loaded by another caller.
    const make = (name: string): unknown => methodsOf(classFor(type) ?? member!).make(name);
    return member ? [{ methods: member.model.methods, make }] : [];
  });
}

/** A value that has come from C must get its wrapper, even if a typelib or a library lets us down. */
function warningOnFailure(extend: (prototype: object, type: GType) => void): typeof extend {
  return (prototype, type) => {
    try {
      extend(prototype, type);
    } catch (error) {
      if (!(error instanceof HostError)) throw error;
      process.emitWarning(`${type.name} has no methods. ${error.message}`, { code: error.code });
    }
  };
}

const extendObjects = warningOnFailure((prototype, type) => {
  const lineage: GType[] = [];
  for (let each: GType | null = type; each !== null; each = each.parent) lineage.push(each);
  // GObject's own methods come last, as their names are the most general: set_data, notify.
  const root = lineage.pop()!;
  installMethods(prototype, sourcesFor([...lineage, ...type.interfaces, root]));
});

// The class of a boxed or fundamental type inherits from that of its parent type.
const extendBoxed = warningOnFailure((prototype, type) => {
  const member = memberFor(type);
  if (member?.kind === 'structs') valueClassOf(member);
  else if (member) installMethods(prototype, sourcesFor([type, ...type.interfaces]));
});

function slotOf(member: ClassMember, owner: GType, name: string, model: VfuncModel): Slot {
  function check(): void {
    if (model.unusable !== undefined) throw new Unusable(model.unusable);
    const sizeOf = (type: GType): number =>
      nativeSection('define').sizes(indexOfType(type)).classSize;
    if (model.offset < sizeOf(owner.parent!) || model.offset + SLOT_SIZE > sizeOf(owner)) {
      throw new Unusable("its offset lies outside the struct that the library's class really has");
    }
  }
  const subject = `The virtual function ${member.qualifiedName}.${memberName(name)}`;
  return withLazy(
    { name: memberName(name), alias: name },
    {
      offset: () => naming(subject, () => (check(), model.offset)),
      spec: () => naming(subject, () => signatureSpecs(member.scope, model)),
    },
  );
}

function slotsOf(owner: GType): Slot[] | undefined {
  // GObject's own functions manage memory and properties, which is the work of this package.
  const member = owner.isFundamental ? undefined : classFor(owner);
  if (!member || member.scope.gtypeOf(member) !== owner) return undefined;
  const vfuncs = Object.entries(member.model.vfuncs ?? {});
  return vfuncs.map(([name, model]) => slotOf(member, owner, name, model));
}

/** Makes the members of this scope, and of those that it depends on, appear on wrappers. */
export function register(scope: Scope): void {
  const added = scope.visible.filter((each) => !scopes.includes(each));
  if (added.length === 0) return;
  const rank = ({ library }: Scope): number => (library.isPlugin ? 0 : 1);
  const kept = scopes.filter(({ library }) => !library.isClosed);
  scopes = [...added, ...kept].sort((a, b) => rank(a) - rank(b));

  provideStructClasses(valueClassOf);
  provideSlots(slotsOf);
  extendWrapperClasses(extendObjects);
  extendBoxedClasses(extendBoxed);
  const variant = added.find(({ model }) => model.name === 'GLib')?.member('Variant');
  if (variant?.kind === 'structs') installMethods(GVariant.prototype, [methodsOf(variant)]);
}
