// The section 'loop' of the addon: native/binding/main_loop.cc.

export interface LoopSection {
  isDriving(): boolean;
  hold(): void;
  releaseHold(): void;
}
