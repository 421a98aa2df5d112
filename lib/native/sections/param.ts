// The section 'param' of the addon: native/binding/params.cc.
import type { Resource } from '../handles';

/** The index of an installed `GParamSpec`, or a reference to a `GParamSpec` that has no owner. */
export type ParamWire = number | Resource<'argument'>;

interface ParamFacts {
  readonly name: string;
  readonly nick: string | null;
  readonly blurb: string | null;
  readonly minimum?: number | bigint;
  readonly maximum?: number | bigint;
  readonly flags: number;
  readonly type: number;
  readonly owner: number | null;
}

export interface ParamSection {
  list(type: number): number[];
  describe(param: ParamWire): ParamFacts;
  defaultValue(param: ParamWire): unknown;
}
