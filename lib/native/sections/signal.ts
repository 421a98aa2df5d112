// The section 'signal' of the addon: native/binding/signals.cc.

/** Takes and returns wire values. */
export type RawHandler = (...wires: unknown[]) => unknown;

export interface SignalSection {
  describe(
    type: number,
  ): { name: string; id: number; flags: number; params: number[]; returns: number }[];
  connect(
    handle: number,
    id: number,
    detail: string | null,
    raw: RawHandler,
    after: boolean,
    observes: boolean,
    waiting: number,
    argumentCount: number,
  ): number;
  disconnect(handle: number, connection: number): void;
  /** For up to two parameters. */
  emitFew(handle: number, id: number, detail: string | null, ...wires: unknown[]): unknown;
  emitMany(handle: number, id: number, detail: string | null, ...wires: unknown[]): unknown;
}
