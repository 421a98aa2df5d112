// The section 'process' of the addon: native/binding/diagnostics.cc.
import type { Resource } from '../handles';

export interface ProcessSection {
  becomeSupervised(): void;
  adoptChild(pid: number): Resource<'child'>;
  forgetChild(child: Resource<'child'>): void;
}
