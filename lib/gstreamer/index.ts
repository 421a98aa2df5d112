import './forms';

export { Caps, Structure, type CapsLike, type StructureLike } from './caps';
export { link, makeElement } from './elements';
export type { Range } from './forms';
export { Fraction, type FractionLike } from './fraction';
export type { Message } from './messages';
export { parseLaunch, Pipeline } from './pipeline';
