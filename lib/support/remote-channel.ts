// What lib/introspection needs of a spawned plugin. It is declared here because lib/isolate may
// import lib/introspection only in the child, and lib/introspection may not import lib/isolate.

/** Plain data that tells the child how to get a namespace. It is sent to each child once. */
export type NamespaceSource = object;

/** One use of a member of a namespace. */
export interface MemberCall {
  readonly subject: string;
  readonly source: NamespaceSource;
  /** Plain data that names the member. */
  readonly target: object;
  readonly args: readonly unknown[];
  /** Whether the child goes on with other calls meanwhile. */
  readonly isConcurrent: boolean;
  readonly signal?: AbortSignal;
}

/** `lineage` has the names that a value's type, its ancestors and its interfaces have in C. */
export type HandleExtender = (
  prototype: object,
  lineage: readonly string[],
  properties: readonly string[],
) => void;

export interface RemoteChannel {
  call(request: MemberCall): Promise<unknown>;
  /** Calls `extender` for the class of every handle that exists, and for each new class. */
  extendHandles(extender: HandleExtender): void;
}

/** The channel of each spawned plugin. */
export const remoteChannels = new WeakMap<object, RemoteChannel>();
