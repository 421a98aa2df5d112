// The program that gives names and source lines to the addresses of backtraces.
import { readFileSync, statSync } from 'node:fs';
import { SourceLines, type SourcePlace } from '../debuginfo/source-lines';
import { nativeSection } from '../native/addon';
import type { BacktraceFrame, SymbolRequest } from './backtrace';

const native = nativeSection('debugging');
const { stacks, startTime } = JSON.parse(readFileSync(0, 'utf8')) as SymbolRequest;

/** For each offset, its function and those into which that was inlined. */
function lookUp(library: string, offsets: readonly number[]): SourcePlace[][] {
  // The lines of a file that has been built again would look right and be wrong.
  const { mtimeMs, ctimeMs } = statSync(library);
  if (Math.min(mtimeMs, ctimeMs) > startTime) return [];
  try {
    const lines = new SourceLines(library);
    return offsets.map((offset) => lines.at(offset));
  } catch {
    // There is no libdw.
    const names = native.exportsAt(library, offsets);
    return names.map((name) => [{ function: name || null, file: null, line: null }]);
  }
}

const places = new Map<string, SourcePlace[] | undefined>();
const addresses = stacks.flat();
for (const library of new Set(addresses.flatMap((it) => it.library ?? []))) {
  const own = addresses.filter((it) => it.library === library);
  const offsets = [...new Set(own.map(({ offset }) => offset))];
  try {
    lookUp(library, offsets).forEach((it, index) => places.set(`${offsets[index]} ${library}`, it));
  } catch {
    // The file is gone, or is no library. Its frames keep their offsets.
  }
}

const UNKNOWN = [{ function: null, file: null, line: null }];
const backtraces = stacks.map((stack) =>
  stack.flatMap(({ library, offset }) =>
    (places.get(`${offset} ${library}`) ?? UNKNOWN).map(
      ({ function: name, file, line }): BacktraceFrame => ({
        function: name && native.demangle(name),
        library,
        file,
        line,
        ...(line === null && { offset }),
      }),
    ),
  ),
);

/** Every logged message passes through these, so they say nothing. */
const LOG_MACHINERY = /^g_log(v|_default_handler|_structured_array)$/;
const isTelling = (frame: BacktraceFrame): boolean => !LOG_MACHINERY.test(frame.function ?? '');
process.stdout.write(JSON.stringify(backtraces.map((frames) => frames.filter(isTelling))));
