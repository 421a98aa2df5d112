import { GModule } from '../../module/gmodule';

const opened = new Map<string, GModule>();

/** A family's own library, opened on first use and for good. */
export function hostLibrary(name: string): GModule {
  let library = opened.get(name);
  if (library === undefined) {
    library = GModule.open(name);
    library.makeResident();
    opened.set(name, library);
  }
  return library;
}
