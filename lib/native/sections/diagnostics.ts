// The section 'diagnostics' of the addon: native/binding/diagnostics.cc.
import type { Resource, Settle } from '../handles';

export interface DiagnosticsSection {
  watchLife(handle: number): Resource<'life-watch'>;
  lifeStage(watch: Resource<'life-watch'>): number;
  raceCreation(type: number, settle: Settle): void;
}
