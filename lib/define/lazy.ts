type Definitions = typeof import('./index');

let loaded: Definitions | undefined;

/** The code that defines types, which most programs never need and so do not load. */
export function definitions(): Definitions {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- import() is asynchronous
  return (loaded ??= require('./index') as Definitions);
}
