import { nativeSection } from '../native';
import type { GObject } from './gobject';

interface ObjectNative {
  prepareProperty(type: number, name: string): number;
  get(handle: number, property: number): unknown;
  set(handle: number, property: number, wire: unknown): void;
  create(type: number, wrapper: GObject, propertiesAndWires: unknown[]): number | GObject;
  release(handle: number): void;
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
  ): number;
  disconnect(handle: number, connection: number): void;
  emit(handle: number, id: number, detail: string | null, wires: unknown[]): unknown;
}

export const objects = nativeSection<ObjectNative>('object');
export const signals = nativeSection<SignalNative>('signal');
