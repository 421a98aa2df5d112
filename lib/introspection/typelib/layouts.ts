// A typelib does not store the width of a bit field, and leaves out a union or struct that is
// declared inside another. From the first of those on, its offsets are wrong, and so is the size.
// Nothing in the typelib shows this, so the facts come from a list, or from the GIR file.
import { readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { typelibPlaces } from '../../platform/typelibs';
import type { TypelibFile } from './file';

/** What is wrong with the layout that a typelib gives for a struct. */
export interface LayoutFault {
  readonly cause: string;
  /** How many of the first fields are right all the same. */
  readonly soundFields: number;
}

const BIT_FIELDS = 'it has bit fields, whose widths a typelib does not store';
const NESTED = 'it contains a union or struct that a typelib leaves out';

/** For common libraries, whose GIR files come only with their development packages. */
const KNOWN_FAULTS: Readonly<Record<string, readonly [cause: string, soundFields: number]>> = {
  'GLib.Date': [BIT_FIELDS, 0],
  'GLib.DoubleIEEE754': [NESTED, 1],
  'GLib.FloatIEEE754': [NESTED, 1],
  'GLib.HookList': [BIT_FIELDS, 1],
  'GLib.IOChannel': [BIT_FIELDS, 12],
  'GLib.ScannerConfig': [BIT_FIELDS, 4],
  'GObject.Closure': [BIT_FIELDS, 0],
  'Gdk.EventKey': [BIT_FIELDS, 10],
  'Gdk.EventScroll': [BIT_FIELDS, 13],
  'Gst.PadProbeInfo': [NESTED, 5],
  'GstBase.CollectData': [NESTED, 7],
  'GstController.ControlPoint': [NESTED, 2],
  'GstRtsp.RTSPMessage': [NESTED, 1],
  'GstVideo.VideoCodecFrame': [NESTED, 15],
  'GstVideo.VideoInfo': [NESTED, 15],
  'Gtk.AccelKey': [BIT_FIELDS, 2],
  'Gtk.BindingArg': [NESTED, 1],
  'Gtk.BindingEntry': [BIT_FIELDS, 3],
  'Gtk.BindingSet': [BIT_FIELDS, 7],
  'Gtk.TableChild': [BIT_FIELDS, 7],
  'Gtk.TableRowCol': [BIT_FIELDS, 3],
  'Gtk.TextAppearance': [BIT_FIELDS, 3],
  'Gtk.TextAttributes': [BIT_FIELDS, 16],
  'Pango.AttrSize': [BIT_FIELDS, 2],
  'Pango.GlyphVisAttr': [BIT_FIELDS, 0],
  'Pango.LayoutLine': [BIT_FIELDS, 4],
  'Pango.LogAttr': [BIT_FIELDS, 0],
  'Poppler.Dest': [BIT_FIELDS, 8],
};

const girFiles = new WeakMap<TypelibFile, Buffer | null>();

function readGir({ path, namespace, version }: TypelibFile): Buffer | null {
  const { XDG_DATA_DIRS } = process.env;
  const dataFolders = XDG_DATA_DIRS ? XDG_DATA_DIRS.split(delimiter) : typelibPlaces.dataFolders;
  const shared = dataFolders.map((folder) => join(folder, 'gir-1.0'));
  // Beside the typelib in a build folder, and under the same prefix once it is installed.
  const near = ['.', '../gir-1.0', '../../share/gir-1.0', '../../../share/gir-1.0'];
  for (const folder of [...near.map((each) => join(dirname(path), each)), ...shared]) {
    try {
      return readFileSync(join(folder, `${namespace}-${version}.gir`));
    } catch {
      // Most machines have no GIR file.
    }
  }
  return null;
}

/** The XML of a struct's members. Markup in its comments is escaped, so a search for tags is safe. */
function girOf(file: TypelibFile, tag: string, name: string): string {
  if (!girFiles.has(file)) girFiles.set(file, readGir(file));
  const gir = girFiles.get(file);
  const start = gir?.indexOf(`<${tag} name="${name}"`) ?? -1;
  if (!gir || start < 0) return '';
  const inside = gir.indexOf('>', start) + 1;
  if (gir.toString('latin1', inside - 2, inside) === '/>') return '';
  return gir.toString('utf8', inside, Math.max(inside, gir.indexOf(`</${tag}>`, inside)));
}

/** The fault of a struct or a union, if it is known to have one. */
export function layoutFault(file: TypelibFile, name: string, isUnion: boolean): LayoutFault | null {
  const known = KNOWN_FAULTS[`${file.namespace}.${name}`];
  if (known) return { cause: known[0], soundFields: known[1] };
  const xml = girOf(file, isUnion ? 'union' : 'record', name);
  const found = /<field\b[^>]*\sbits="|<(union|record)\b/.exec(xml);
  if (!found) return null;
  const soundFields = xml.slice(0, found.index).match(/<field\b/g)?.length ?? 0;
  return { cause: found[1] ? NESTED : BIT_FIELDS, soundFields };
}
