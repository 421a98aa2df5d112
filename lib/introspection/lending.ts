// Functions that keep a pointer to a string after they return, which a typelib cannot say.
import type { GModule } from '../module/gmodule';
import type { Callable } from './functions';

/** C keeps the strings of such a function for ever, so it gets copies that are never freed. */
export const KEEPS_STRINGS =
  /_(from|set|add|intern)_static_|_static_str(_|$)|_domain_register_static$/;

/** The last result of such a method, a `GMatchInfo`, points into the string that is its first argument. */
export const LENDS_TEXT = /^g_regex_match(_all)?$/;

const texts = new WeakMap<object, unknown>();

/** `method` takes a pointer for its text. This gives it a copy that lives as long as the result. */
export function lendingText(method: Callable, module: GModule): Callable {
  const copy = module.func('g_strdup', {
    params: ['gchararray'],
    returns: { type: 'gpointer', free: 'g_free' },
  });
  function keep(results: unknown, text: unknown): unknown {
    texts.set((results as object[]).at(-1)!, text);
    return results;
  }
  function call(this: unknown, text: unknown, ...rest: unknown[]): unknown {
    const kept = copy(text as string);
    return keep(method.call(this, kept, ...rest), kept);
  }
  async function async(this: unknown, text: unknown, ...rest: unknown[]): Promise<unknown> {
    const kept = copy(text as string);
    return keep(await method.async!.call(this, kept, ...rest), kept);
  }
  return Object.assign(call, { async });
}
