// The section 'property' of the addon: native/binding/properties.cc.

/** The accessors find their object in `Register.handle`, and the property in `Register.property`. */
export interface PropertySection {
  prepare(type: number, name: string): number;
  get(this: void): unknown;
  set(this: void, wire: unknown): void;
  /** Into `Register.result`. */
  getNumber(this: void): void;
  /** From `Register.propertyValue`. */
  setNumber(this: void): void;
}
