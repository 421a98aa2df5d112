// The types that many sections of the addon share.

declare const resourceKind: unique symbol;
/** A native thing that JavaScript holds: see native/binding/resource.h. */
export interface Resource<Kind extends string> {
  readonly [resourceKind]: Kind;
}

/** What native work calls when it ends: see native/binding/job.h. */
export type Settle = (succeeded: boolean, valueOrError: unknown) => void;

/** A `GObject` instance. The addon treats it as any JavaScript object. */
export type Wrapper = object;
