import { nativeSection } from '../../native/addon';
import type { GObject } from './gobject';

/** The object is in register 0 and the property in register 1. */
interface PropertyNative {
  prepare(type: number, name: string): number;
  get(this: void): unknown;
  set(this: void, wire: unknown): void;
  /** Into register 0. */
  getNumber(this: void): void;
  /** From register 2. */
  setNumber(this: void): void;
}

/** The handle for the wrapper that was given, or another wrapper. */
type Made = number | GObject;

interface ObjectNative {
  create(type: number, wrapper: GObject): Made;
  createWithOne(type: number, wrapper: GObject, property: number, wire: unknown): Made;
  createWithMany(type: number, wrapper: GObject, propertiesAndWires: unknown[]): Made;
  /** The handle is in register 0. */
  release(): void;
  share(handle: number): string;
  adopt(token: string): GObject | null;
}

/** Takes and returns wire values. */
export type RawHandler = (...wires: unknown[]) => unknown;

interface SignalNative {
  connect(
    handle: number,
    id: number,
    detail: string | null,
    raw: RawHandler,
    after: boolean,
    observes: boolean,
  ): number;
  disconnect(handle: number, connection: number): void;
  /** For up to two parameters. */
  emitFew(handle: number, id: number, detail: string | null, ...wires: unknown[]): unknown;
  emitMany(handle: number, id: number, detail: string | null, ...wires: unknown[]): unknown;
}

export const properties = nativeSection<PropertyNative>('property');
export const objects = nativeSection<ObjectNative>('object');
export const signals = nativeSection<SignalNative>('signal');
