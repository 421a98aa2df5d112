// The functions of the section "trial" in native/binding/diagnostics.cc.
import { nativeSection, promised, type Resource, type Settle } from '../native';
import { handleOf, type GObject } from '../object/gobject';
import { indexOfType, type GType } from '../type/gtype';

const STAGES = ['alive', 'disposed', 'finalized'] as const;
export type LifeStage = (typeof STAGES)[number];

interface TrialNative {
  watchLife(handle: number): Resource<'life-watch'>;
  lifeStage(watch: Resource<'life-watch'>): number;
  raceCreation(type: number, settle: Settle): void;
}

const native = nativeSection<TrialNative>('trial');

/** A function that tells how far the object has come. It holds no reference to the object. */
export function watchLife(object: GObject, subject: string): () => LifeStage {
  const watch = native.watchLife(handleOf(object, subject));
  return () => STAGES[native.lifeStage(watch)]!;
}

/** Lets several threads make and drop an instance at the same moment. */
export function raceCreation(type: GType): Promise<void> {
  return promised((settle) => native.raceCreation(indexOfType(type), settle));
}
