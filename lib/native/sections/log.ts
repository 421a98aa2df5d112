// The section 'log' of the addon: native/binding/diagnostics.cc.
import type { Resource } from '../handles';

export type Sink = Resource<'log-sink'>;

export interface LogSection {
  subscribe(domain: string | null, levels: number, echo: boolean, onMessages: () => void): Sink;
  take(sink: Sink): {
    messages: { domain: string | null; level: number; text: string }[];
    missed: number;
  };
}
