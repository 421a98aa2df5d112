import { finishEntryPoint } from '../support/on-first-use';
import './forms';
import './sizes';

export type { AbortOptions } from './abort';
export type { SampleLike } from './app-source';
export type { AttachOptions } from './attach';
export { Caps, Structure, type CapsLike, type StructureLike } from './caps';
export { makeElement } from './elements';
export type { ElementError } from './errors';
export { listFactories, type Factory, type PadTemplate } from './factories';
export type { Range } from './forms';
export { Fraction, type FractionLike } from './fraction';
export type { Message } from './messages';
export { getPad, getPeer, link, listPads, releasePad, requestPad, unlink } from './pads';
export { parseLaunch, Pipeline } from './pipeline';
export { addProbe, blockPad } from './probes';
export type { PadEvent, Probe, ProbeHandlers, ProbeResult } from './probes';
export type { Sample } from './sample';
export { SECOND, type Time } from './time';
export type { SeekOptions } from './timeline';
export { defineTransform, type TransformDefinition, type TransformElement } from './transform';

finishEntryPoint();
