// Reads one group of a key file with GKeyFile, as editors save it and with errors that name a line.
import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import type { NativeFunction, Signature } from '../call/function';
import { GError, HostError } from '../support/errors';
import { show } from '../support/messages';
import type { Pointer } from '../gobject/value/pointer';
import { hostFunction } from './conventions/host-library';

const MAX_SIZE = 1 << 20;
const G_KEY_FILE_KEEP_TRANSLATIONS = 2;

const ownList = { type: 'GStrv', transfer: 'full' } as const;
const noLength = { type: 'gpointer', nullable: true } as const;
const keyParams = ['gpointer', 'gchararray', 'gchararray'] as const;
const loadFromData = {
  params: ['gpointer', 'gchararray', 'gsize', 'guint'],
  returns: 'gboolean',
  throws: true,
} as const;

function glib<const S extends Signature>(name: string, signature: S): NativeFunction<S> {
  return hostFunction(null, `g_key_file_${name}`, signature);
}

function faultAt(path: string, index: number, problem: string): HostError {
  return new HostError('ERR_PLUGIN_FORMAT', `${path}, line ${index + 1}: ${problem}`);
}

function readBytes(path: string): Buffer {
  let problem;
  try {
    const status = statSync(path);
    if (status.isFile() && status.size <= MAX_SIZE) return readFileSync(path);
    problem = status.isFile() ? 'is over 1 MiB' : 'is not a regular file';
  } catch (cause) {
    const message = `${path} cannot be read: ${(cause as Error).message}. Check the path.`;
    throw new HostError('ERR_PLUGIN_NOT_FOUND', message, { cause });
  }
  throw new HostError('ERR_PLUGIN_FORMAT', `${path} ${problem}, so it is no key file.`);
}

const splitLines = (text: string): string[] => text.split(/\r\n|\r|\n/);

function decode(path: string, bytes: Buffer): string {
  const mark = bytes.length % 2 === 0 ? bytes.toString('hex', 0, 2) : '';
  if (mark === 'fffe') return bytes.toString('utf16le');
  if (mark === 'feff') return Buffer.from(bytes).swap16().toString('utf16le');
  if (isUtf8(bytes)) return bytes.toString();
  const lines = splitLines(bytes.toString('latin1'));
  const index = lines.findIndex((line) => !isUtf8(Buffer.from(line, 'latin1')));
  throw faultAt(path, index, `${show(lines[index])} is not UTF-8. Save the file as UTF-8.`);
}

export class KeyFile implements Disposable {
  /** The contents as GLib wants them: no byte-order mark, and no spaces around a line. */
  readonly text: string;
  /** Whether the file itself is like that. */
  readonly isPlain: boolean;
  readonly #path: string;
  readonly #group: string;
  readonly #lines: string[];
  readonly #file: Pointer;

  constructor(path: string, group: string) {
    this.#path = path;
    this.#group = group;
    const bytes = readBytes(path);
    // To trim(), a byte-order mark is a space.
    this.#lines = splitLines(decode(path, bytes)).map((line) => line.trim());
    this.text = this.#lines.join('\n');
    this.isPlain = bytes.equals(Buffer.from(this.text));
    this.#file = glib('new', { returns: 'gpointer' })();
    try {
      this.#load();
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  #load(): void {
    const problemOf = (lineCount: number): Error | undefined => {
      const text = this.#lines.slice(0, lineCount).join('\n');
      try {
        const load = glib('load_from_data', loadFromData);
        load(this.#file, text, Buffer.byteLength(text), G_KEY_FILE_KEEP_TRANSLATIONS);
        return undefined;
      } catch (error) {
        return error as Error;
      }
    };
    let [good, bad] = [0, this.#lines.length];
    if (!problemOf(bad)) return;
    // GKeyFile does not count lines, but it stops at the first bad one.
    while (bad - good > 1) {
      const middle = (good + bad) >> 1;
      [good, bad] = problemOf(middle) ? [good, middle] : [middle, bad];
    }
    const advice =
      problemOf(bad) instanceof GError
        ? `Start with [${this.#group}], then give Key=value on each line, or a # comment.`
        : 'Save the file as UTF-8.';
    throw faultAt(this.#path, good, `${show(this.#lines[good])} cannot be read. ${advice}`);
  }

  /** An error about the line that sets `key`, or else about the group's heading or the first line. */
  fault(key: string, problem: string): HostError {
    let [index, isInGroup] = [0, false];
    this.#lines.forEach((line, at) => {
      if (line.startsWith('[')) isInGroup = line === `[${this.#group}]`;
      const isHeading = index === 0 && line.startsWith('[');
      if (isInGroup && (isHeading || line.split('=')[0]!.trim() === key)) index = at;
    });
    return faultAt(this.#path, index, problem);
  }

  keys(): string[] {
    const params = ['gpointer', 'gchararray', noLength] as const;
    const getKeys = glib('get_keys', { params, returns: ownList, throws: true });
    const hasGroup = glib('has_group', { params: ['gpointer', 'gchararray'], returns: 'gboolean' });
    if (hasGroup(this.#file, this.#group)) return getKeys(this.#file, this.#group, null);
    throw this.fault('', `there is no [${this.#group}] heading. Start the file with one.`);
  }

  /** A value with a backslash that starts no escape is given as it stands. */
  string(key: string): string {
    const returns = { type: 'gchararray', transfer: 'full' } as const;
    const get = (name: string): string =>
      glib(name, { params: keyParams, returns, throws: true })(this.#file, this.#group, key);
    try {
      return get('get_string');
    } catch {
      return get('get_value');
    }
  }

  list(key: string): string[] {
    const params = [...keyParams, noLength] as const;
    const getList = glib('get_string_list', { params, returns: ownList, throws: true });
    try {
      const items = getList(this.#file, this.#group, key, null);
      return items.map((item) => item.trim()).filter((item) => item !== '');
    } catch {
      throw this.fault(key, `${key} has a backslash that starts no escape. Write it as \\\\.`);
    }
  }

  [Symbol.dispose](): void {
    glib('unref', { params: ['gpointer'] })(this.#file);
  }
}
