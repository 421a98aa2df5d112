// The child's end of a ChildLink.
import { readSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { nativeSection } from '../native/addon';
import { FrameReader, toFrame } from './frames';
import {
  errorToWire,
  LOG_STACKS,
  MESSAGE_FD,
  REQUEST_FD,
  STACK_FD,
  supervision,
  type Message,
  type Request,
} from './protocol';

/** A signal's handler in the plugin may interrupt any system call. */
function uninterrupted(call: () => number): number {
  for (;;) {
    try {
      return call();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EINTR') throw error;
    }
  }
}

// It blocks, so nothing that was sent is lost in a crash, and a slow parent slows the plugin down.
function send(message: Message): void {
  const frame = toFrame(message);
  for (let sent = 0; sent < frame.length;) {
    sent += uninterrupted(() => writeSync(MESSAGE_FD, frame, sent));
  }
}

export function tellParent(value: unknown): void {
  send({ is: 'notification', value });
}

/** Blocks until the parent has answered. */
export function askParent(value: unknown): unknown {
  send({ is: 'question', value });
  const answers: unknown[] = [];
  const reader = new FrameReader((answer) => answers.push(answer));
  const chunk = Buffer.allocUnsafe(4000);
  while (answers.length === 0) {
    const size = uninterrupted(() => readSync(MESSAGE_FD, chunk));
    if (size === 0) process.exit(0);
    reader.read(chunk.subarray(0, size));
  }
  return answers[0];
}

export type Operations = Record<string, (...args: never) => unknown>;

function perform(operations: Operations, [id, operation, args]: Request): void {
  const succeed = (value: unknown): void => send({ is: 'result', id, value });
  const fail = (error: unknown): void => send({ is: 'failure', id, error: errorToWire(error) });
  try {
    // A result that is ready leaves at once: the next request may be the one that crashes.
    const result: unknown = Reflect.apply(operations[operation]!, undefined, args);
    if (result instanceof Promise) result.then(succeed).catch(fail);
    else succeed(result);
  } catch (error) {
    fail(error);
  }
}

/** Performs the parent's requests in order, until the parent has no more. */
export function serve(operations: Operations): void {
  supervision.becomeSupervised();
  nativeSection('debugging').reportStacksTo(STACK_FD, process.argv.includes(LOG_STACKS));
  const reader = new FrameReader((request) => perform(operations, request as Request));
  // With 'data' events, Node would allocate this much for each request.
  const buffer = Buffer.allocUnsafe(65_536);
  const callback = (size: number): boolean => (reader.read(buffer.subarray(0, size)), true);
  const options = { fd: REQUEST_FD, writable: false, onread: { buffer, callback } };
  new Socket(options).on('error', () => process.exit(0)).on('end', () => process.exit(0));
  // The parent asks for nothing before this, so no plugin runs in a child that could outlive it.
  send({ is: 'ready' });
}
