import { nativeSection, promised } from '../native/addon';
import { nameOf } from '../native/enum-names';
import { LifeStage as Stage } from '../native/enums';
import { handleOf, type GObject } from '../gobject/object/gobject';
import { indexOfType, type GType } from '../gobject/type/gtype';

export type LifeStage = keyof typeof Stage;

const native = nativeSection('diagnostics');

/** A function that tells how far the object has come. It holds no reference to the object. */
export function watchLife(object: GObject, subject: string): () => LifeStage {
  const watch = native.watchLife(handleOf(object, subject));
  return () => nameOf(Stage, native.lifeStage(watch));
}

/** Lets several threads make and drop an instance at the same moment. */
export function raceCreation(type: GType): Promise<void> {
  return promised((settle) => native.raceCreation(indexOfType(type), settle));
}
