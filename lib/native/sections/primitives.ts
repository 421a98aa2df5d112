// The section 'primitives' of the addon: native/binding/thread/primitives.cc.
import type { Resource } from '../handles';
import type { PrimitiveKind } from '../enums';

export type PrimitiveName = keyof typeof PrimitiveKind;

export type Handle = Resource<'primitive'>;
export type Watch = Resource<'watch'>;
export type Ticket = Resource<'ticket'>;
/** A serialised value, an address, or NULL. */
export type Item = Uint8Array | bigint | null;

/** A `limit` is in milliseconds, and 0 only tries. The result is undefined if it has passed. */
export interface PrimitivesSection {
  open(kind: number, name: string | null): Handle | undefined;
  identify(primitive: Handle): bigint;
  expose(primitive: Handle): bigint;
  holds(primitive: Handle, shared: boolean): number;
  abandon(primitive: Handle): void;

  watch(primitive: Handle, shared: boolean, onChange: () => void): Watch;
  arm(watch: Watch): void;
  sendScout(watch: Watch): void;
  isBlockedByOwnThread(watch: Watch): boolean;
  holdProcess(held: boolean): void;

  lock(lock: Handle, shared: boolean, limit: number): true | undefined;
  unlock(lock: Handle, shared: boolean): boolean;

  takeTicket(cond: Handle, blocks: boolean): Ticket;
  awaitSignal(ticket: Ticket, limit: number): true | undefined;
  wake(cond: Handle, all: boolean): void;

  onceStatus(once: Handle): number;
  enterOnce(once: Handle, limit: number): true | undefined;
  finishOnce(once: Handle, result: Item): void;
  onceResult(once: Handle): Item;

  getPrivate(key: Handle): bigint | null;
  setPrivate(key: Handle, address: bigint): void;
  threadObject<T extends object>(candidate: T): T;

  push(queue: Handle, item: Item, toFront: boolean): void;
  pop(queue: Handle, limit: number): Item | undefined;
  queueLength(queue: Handle): number;

  startThread(
    name: string | null,
    label: string,
    symbol: Resource<'symbol'>,
    data: unknown,
    returnsPointer: boolean,
  ): Handle;
  ownThread(): Handle;
  yieldThread(): void;
  join(thread: Handle, limit: number): bigint | null | undefined;

  openPool(name: string | null, symbol: Resource<'symbol'>, data: unknown, threads: number): Handle;
  runs(threadOrPool: Handle, symbol: Resource<'symbol'>): boolean;
  pushTask(pool: Handle, data: unknown): void;
  drain(pool: Handle, limit: number): true | undefined;
  unprocessed(pool: Handle): number;
  numThreads(pool: Handle): number;
  maxThreads(pool: Handle): number;
  setMaxThreads(pool: Handle, count: number): void;
}
