import { HostError } from '../support/errors';

/**
 * The error of an item or a field, with `step` added to the subject that it names. Building the
 * path of every item in advance would cost more than converting the item.
 */
export function withStep(error: unknown, subject: string, step: string): unknown {
  if (!(error instanceof HostError) || !error.message.startsWith(subject)) return error;
  return new HostError(error.code, subject + step + error.message.slice(subject.length));
}
