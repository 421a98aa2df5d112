// Where a system keeps its typelibs, and where a user gets one.
import { join } from 'node:path';
import { forThisSystem } from '.';

interface TypelibPlaces {
  /** The system's folders of typelibs. `glibFolder` gives the folder of GLib's own library. */
  folders(glibFolder: () => string): string[];
  /** What `XDG_DATA_DIRS` stands for if it is not set. */
  readonly dataFolders: readonly string[];
  /** A sentence that says how to install a namespace's typelib. */
  advice(name: string, version: string): string;
}

/** Debian's names for the machines that Node knows by others. */
const MACHINES: Readonly<Record<string, string>> = { x64: 'x86_64', arm64: 'aarch64' };

/** The namespaces whose Debian package is not named after them. */
const PACKAGES: readonly (readonly [namespaces: RegExp, name: string])[] = [
  [/^(GLib|GObject|GModule|Gio)(Unix)?$/, 'glib-2.0'],
  [/^Gst(Base|Check|Controller|Net)?$/, 'gstreamer-1.0'],
  [/^Gst(Allocators|App|Audio|GL|Pbutils|Rtp|Rtsp|Sdp|Tag|Video)$/, 'gst-plugins-base-1.0'],
  [/^(cairo|fontconfig|freetype2|libxml2|xlib|DBus|GL)$/, 'freedesktop'],
  [/^Pango/, 'pango-1.0'],
];

const linux: TypelibPlaces = {
  folders() {
    const triplet = `${MACHINES[process.arch] ?? process.arch}-linux-gnu`;
    return ['/usr/local', '/usr'].flatMap((prefix) =>
      [`lib/${triplet}`, 'lib64', 'lib'].map((folder) => `${prefix}/${folder}/girepository-1.0`),
    );
  },
  dataFolders: ['/usr/local/share', '/usr/share'],
  advice(name, version) {
    const likely =
      PACKAGES.find(([namespaces]) => namespaces.test(name))?.[1] ??
      `${name.toLowerCase().replaceAll('_', '-')}-${version}`;
    return `On Debian and Ubuntu its package is probably gir1.2-${likely}.`;
  },
};

const windows: TypelibPlaces = {
  // An installation has its DLLs in `bin`. An application that ships GLib has them at its top.
  folders: (glibFolder) => [join(glibFolder().replace(/\\bin$/i, ''), 'lib', 'girepository-1.0')],
  dataFolders: [],
  advice: () => 'On Windows a typelib is installed together with the DLL that it describes.',
};

export const typelibPlaces = forThisSystem({ linux, windows });
