// The JavaScript names of what C names with underscores.

/** `new_for_path` becomes `newForPath`. An underscore stays unless a letter or digit follows. */
export function memberName(name: string): string {
  return name.replace(/_([a-z0-9])/g, (_, next: string) => next.toUpperCase());
}

/** The name of a method, which gives way to whatever `isTaken` says that the wrapper has. */
export function methodName(name: string, isTaken: (key: string) => boolean): string {
  const key = memberName(name);
  // With a method named `then`, awaiting the object would call C.
  return key === 'then' || isTaken(key) ? `${key}_` : key;
}

/** The name of a function of a class. `name` and `length` replace those of the class itself. */
export function staticName(name: string): string {
  return methodName(name, (key) => key === 'gtype' || key === 'prototype');
}

/** `not-found` becomes `NOT_FOUND`. */
export function enumMemberName(nick: string): string {
  return nick.toUpperCase().replaceAll('-', '_');
}

/** Members of GLib and GObject whose values have a JavaScript form of their own. */
const OWN_FORMS = new Map([
  ['GLib.Variant', 'GVariant'],
  ['GLib.Bytes', 'GBytes'],
  ['GLib.ByteArray', 'GByteArray'],
  ['GLib.PtrArray', 'GPtrArray'],
  ['GLib.Error', 'GError'],
  ['GObject.Value', 'GValue'],
  ['GObject.Closure', 'GClosure'],
  ['GObject.ParamSpec', 'GParamSpec'],
]);

/** What a signature calls a member such as `GLib.Variant`. Nothing for any other member. */
export function ownFormOf(qualifiedName: string): string | undefined {
  return OWN_FORMS.get(qualifiedName);
}
