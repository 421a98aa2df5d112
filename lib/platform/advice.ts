// The sentences of error messages that say how to get a missing library on this system.
import { forThisSystem } from '.';

interface Advice {
  /** For one of GStreamer's libraries, by its name on Linux and its package in Debian. */
  missingGStreamer(soname: string, debianPackage: string): string;
  /** `reason` is why the library cannot be opened. */
  missingLibdw(soname: string, reason: string): string;
}

const linux: Advice = {
  missingGStreamer: (soname, debianPackage) =>
    `gobject-host/gstreamer needs ${soname}, which cannot be found. Install GStreamer: on ` +
    `Debian and Ubuntu, the package ${debianPackage}.`,
  missingLibdw: (soname, reason) =>
    `Reading debug information needs ${soname}, which cannot be opened. Install the package ` +
    `libdw1 (Debian, Ubuntu) or elfutils-libs (Fedora). ${reason}`,
};

const windows: Advice = {
  missingGStreamer(soname) {
    const dll = soname.replace(/^lib(.*)\.so\.(\d+)$/, '$1-$2.dll');
    return (
      `gobject-host/gstreamer needs ${dll} or lib${dll}, which is neither beside GLib nor on PATH. ` +
      'Install GStreamer from https://gstreamer.freedesktop.org/download/, or with MSYS2 the ' +
      "package mingw-w64-ucrt-x86_64-gst-plugins-base, and use that installation's GLib."
    );
  },
  missingLibdw: () =>
    'On Windows, gobject-host cannot read debug information: neither PDB nor DWARF.',
};

export const advice = forThisSystem({ linux, windows });
