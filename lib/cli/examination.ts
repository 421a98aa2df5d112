// The command's side of examiner.ts.
import { ChildLink } from '../isolate/child-link';
import { isExitError } from '../isolate/exit-error';
import { programFile } from '../support/package-files';
import type { ExaminerOperations as Operations } from './examiner';

type Result<Name extends keyof Operations> = ReturnType<Operations[Name]>;

/** One child process at a time. If one dies, the next request starts another. */
export class Examination {
  readonly #path: string;
  readonly #timeout: number;
  readonly #preload: readonly string[] | undefined;
  #link: ChildLink | undefined;
  #prepare = (): Promise<unknown> => Promise.resolve();

  constructor(path: string, timeout: number, preload?: readonly string[]) {
    this.#preload = preload;
    this.#path = path;
    this.#timeout = timeout;
  }

  /** Runs `prepare` now, and again at the start of each later process. */
  async begin<Value>(prepare: () => Promise<Value>): Promise<Value> {
    const value = await prepare();
    this.#prepare = prepare;
    return value;
  }

  /** `subject` says what is being done, in words that can follow "during". */
  async ask<Name extends keyof Operations>(
    subject: string,
    operation: Name,
    ...args: Parameters<Operations[Name]>
  ): Promise<Result<Name>> {
    if (!this.#link) {
      this.#link = new ChildLink({
        script: programFile('cli/examiner'),
        path: this.#path,
        preload: this.#preload,
        timeout: this.#timeout,
        env: { ...process.env, G_DEBUG: '', GSETTINGS_BACKEND: 'memory' },
        remedy: '',
        onMessage: () => undefined,
      });
      await this.#prepare();
    }
    try {
      return await this.#link.request<Result<Name>>(operation, args, { subject });
    } catch (error) {
      if (isExitError(error)) await this.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.#link?.close();
    this.#link = undefined;
  }
}
