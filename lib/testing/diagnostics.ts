// The functions of the section "diagnostics" in native/binding/diagnostics.cc.
import { nativeSection, promised, type Resource, type Settle } from '../native/addon';
import { handleOf, type GObject } from '../gobject/object/gobject';
import { indexOfType, type GType } from '../gobject/type/gtype';

const STAGES = ['alive', 'disposed', 'finalized'] as const;
export type LifeStage = (typeof STAGES)[number];

interface DiagnosticsNative {
  watchLife(handle: number): Resource<'life-watch'>;
  lifeStage(watch: Resource<'life-watch'>): number;
  raceCreation(type: number, settle: Settle): void;
}

const native = nativeSection<DiagnosticsNative>('diagnostics');

/** A function that tells how far the object has come. It holds no reference to the object. */
export function watchLife(object: GObject, subject: string): () => LifeStage {
  const watch = native.watchLife(handleOf(object, subject));
  return () => STAGES[native.lifeStage(watch)]!;
}

/** Lets several threads make and drop an instance at the same moment. */
export function raceCreation(type: GType): Promise<void> {
  return promised((settle) => native.raceCreation(indexOfType(type), settle));
}
