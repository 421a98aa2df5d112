// Turns the dynamic linker's words about our own addon into what to do.
import { HostError } from '../support/errors';

/** The packages that hold what the addon is linked to: on Debian and Ubuntu, and on Fedora. */
const PACKAGES: readonly (readonly [library: RegExp, debian: string, fedora: string])[] = [
  [/^libg(lib|object|module|thread)-2\.0\./, 'libglib2.0-0', 'glib2'],
  [/^libffi\./, 'libffi8', 'libffi'],
  [/^libstdc\+\+\./, 'libstdc++6', 'libstdc++'],
];

export function explainLoadFailure(cause: unknown, root: string): unknown {
  const words = String((cause as Partial<Error> | undefined)?.message);
  const compile = `Compile it for this system: npx node-gyp rebuild --directory '${root}'`;

  const library = /([^\s:]+): cannot open shared object file/.exec(words)?.[1];
  const packages = PACKAGES.find(([pattern]) => library !== undefined && pattern.test(library));
  if (packages) {
    const message =
      `gobject-host needs ${library}, which this system lacks. Install it: ` +
      `sudo apt-get install ${packages[1]} (Debian, Ubuntu) or sudo dnf install ${packages[2]} (Fedora).`;
    return new HostError('ERR_PLUGIN_DEPENDENCY', message, { cause });
  }

  const symbol = /undefined symbol: (g_\w+)/.exec(words)?.[1];
  if (symbol !== undefined) {
    const message = `gobject-host needs GLib 2.70 or later, and this process's GLib has no ${symbol}. Upgrade it.`;
    return new HostError('ERR_PLUGIN_SYMBOL', message, { cause });
  }

  const version = /version `(\S+)' not found/.exec(words)?.[1];
  if (version !== undefined) {
    const message = `gobject-host's addon was built for ${version}, which this system lacks. ${compile}`;
    return new HostError('ERR_PLUGIN_DEPENDENCY', message, { cause });
  }

  if (!words.startsWith('No native build was found')) return cause;
  const message =
    `gobject-host has no prebuilt addon for ${process.platform}-${process.arch}, and its ` +
    `install script has not compiled one. ${compile}`;
  return new HostError('ERR_INVALID_STATE', message, { cause });
}
