// The properties and signals of one class, each prepared once for quick use.
import { checkString } from '../../support/validate';
import { HostError } from '../../support/errors';
import { invalidValue, suggest } from '../../support/messages';
import type { PropertyDescription, SignalDescription } from '../type/descriptions';
import { indexOfType, kindOfType, type GType } from '../type/gtype';
import { codecFor, type Codec } from '../value/codec';
import { isNumberKind, numberCodec } from '../value/numbers';
import { registerReader, type RegisterReader } from '../value/registers';
import { defaultWaiting, lentArguments } from './default-waiting';
import { properties } from './native';

export interface Property extends Codec {
  readonly name: string;
  readonly subject: string;
  /** Its number in the addon. */
  readonly index: number;
  /** Only for a value that fits a register. */
  readonly numberFromNative: RegisterReader | undefined;
}

export interface Signal {
  readonly subject: string;
  readonly id: number;
  readonly detail: string | null;
  readonly params: readonly (Codec & { readonly subject: string })[];
  /** Null if it returns nothing. */
  readonly result: Codec | null;
  /** A value of `Waiting`. */
  readonly defaultWaiting: number;
  /** The indices of the boxed arguments that are released when a handler returns. */
  readonly lentArguments: readonly number[];
}

export function camelCase(name: string): string {
  return name.replace(/[-_]+(.)/g, (_, letter: string) => letter.toUpperCase());
}

function propertyCodec({ type, minimum, maximum }: PropertyDescription): Codec {
  const kind = kindOfType(type);
  return isNumberKind(kind) && minimum !== undefined && maximum !== undefined
    ? numberCodec(kind, [minimum, maximum])
    : codecFor(type);
}

function findByName<T extends { name: string }>(all: T[], name: string): T | undefined {
  const canonical = name.replaceAll('_', '-');
  return (
    all.find((member) => member.name === canonical) ??
    all.find((member) => camelCase(member.name) === name)
  );
}

export class Members {
  readonly type: GType;
  readonly #properties = new Map<unknown, Property>();
  readonly #signals = new Map<unknown, Signal>();

  constructor(type: GType) {
    this.type = type;
  }

  /** Finds a property by its name, in GLib's spelling or in camelCase. */
  property(name: string): Property {
    return this.#properties.get(name) ?? this.#prepareProperty(name);
  }

  /** The name may carry a detail, as `notify::value` does. */
  signal(name: string): Signal {
    return this.#signals.get(name) ?? this.#prepareSignal(name);
  }

  hasSignal(name: string): boolean {
    return this.#signals.has(name) || findByName(this.type.signals, name) !== undefined;
  }

  #find<T extends { name: string }>(sort: string, all: T[], name: string): T {
    const found = findByName(all, name);
    if (found) return found;
    const names = all.map((member) => member.name);
    const hint = suggest(name, names) || (names.length > 0 ? ` It has: ${names.join(', ')}.` : '');
    throw new HostError('ERR_NO_SUCH_MEMBER', `${this.type.name} has no ${sort} '${name}'.${hint}`);
  }

  #prepareProperty(name: string): Property {
    checkString(name, `The name of a property of ${this.type.name}`);
    const description = this.#find('property', this.type.properties, name);
    const property = this.#properties.get(description.name) ?? {
      name: description.name,
      subject: `${this.type.name}.${description.name}`,
      index: properties.prepare(indexOfType(this.type), description.name),
      numberFromNative: registerReader(description.type),
      ...propertyCodec(description),
    };
    this.#properties.set(name, property).set(description.name, property);
    return property;
  }

  #checkDetail(description: SignalDescription, detail: string, name: string): string {
    if (!description.flags.includes('detailed') || detail === '') {
      throw invalidValue(this.type.name, `'${description.name}' without a detail`, name);
    }
    return description.name === 'notify'
      ? this.#find('property', this.type.properties, detail).name
      : detail;
  }

  #prepareSignal(name: string): Signal {
    checkString(name, `The name of a signal of ${this.type.name}`);
    const [base = '', ...rest] = name.split('::');
    const description = this.#find('signal', this.type.signals, base);
    const subject = `${this.type.name}::${description.name}`;
    const signal = {
      subject,
      id: description.id,
      detail: rest.length > 0 ? this.#checkDetail(description, rest.join('::'), name) : null,
      params: description.params.map((type, index) => ({
        ...codecFor(type),
        subject: `${subject}, argument ${index + 1}`,
      })),
      result: kindOfType(description.returns) === 'void' ? null : codecFor(description.returns),
      defaultWaiting: defaultWaiting(description),
      lentArguments: lentArguments(description),
    };
    // Other details may be made up without end, and GLib already keeps each as a quark.
    if (this.#signals.size < 1000) this.#signals.set(name, signal);
    return signal;
  }
}
