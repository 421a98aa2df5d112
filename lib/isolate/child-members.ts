// The child's end of the calls that the namespace of a spawned plugin makes.
import type { PluginLike } from '../introspection/library';
import {
  serveNamespace,
  type MemberServer,
  type Source,
  type Target,
} from '../introspection/serve';
import type { ArgumentsFor } from './child-arguments';

const sources = new Map<number, Source>();
const servers = new Map<number, MemberServer>();
const running = new Map<number, AbortController>();

/** One call. `source` comes with the first call for each namespace, which `id` names from then on. */
export interface MemberRequest {
  readonly id: number;
  readonly source: Source | null;
  readonly target: Target;
  readonly callId: number;
}

/** The result of the call, or a promise of it. */
export function useMember(
  plugin: PluginLike,
  request: MemberRequest,
  argumentsFor: ArgumentsFor,
): unknown {
  const { id, source, target, callId } = request;
  if (source) sources.set(id, source);
  if (!servers.has(id)) servers.set(id, serveNamespace(sources.get(id)!, plugin));
  const serve = servers.get(id)!;
  if (target.how !== 'promise') return serve(target, argumentsFor);
  const controller = new AbortController();
  const result = Promise.resolve(serve(target, argumentsFor, controller.signal));
  running.set(callId, controller);
  return result.finally(() => running.delete(callId));
}

export function abortMember(callId: number): void {
  running.get(callId)?.abort();
}
