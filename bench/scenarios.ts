// Everything but the cost of single operations. Each function gives the rows of a table.
import { execFileSync } from 'node:child_process';
import { runForNumber } from './operations';
import { median } from './timing';

export type Table = string[][];

function runNode<Result = Record<string, number>>(script: string, ...args: string[]): Result {
  const command = ['--expose-gc', `subjects/${script}.js`, ...args];
  return JSON.parse(
    execFileSync(process.execPath, command, { encoding: 'utf8', timeout: 300_000 }),
  ) as Result;
}

const repeat = <T>(count: number, action: () => T): T[] => Array.from({ length: count }, action);
export const whole = (number = NaN): string => Math.round(number).toLocaleString('en-US');

export function startUp(): Table {
  const subjects = [
    'gobject-host',
    'gobject-host, by path',
    'node-gtk',
    'gobject-host, Gio',
    'node-gtk, Gio',
  ];
  const turns = repeat(31, () => subjects.map((subject) => runNode('start-up', subject)));
  const rows = subjects.map((subject, index) => {
    const runs = turns.map((turn) => turn[index]!);
    const middle = (key: string): string => median(runs.map((run) => run[key]!)).toFixed(1);
    return [subject, middle('milliseconds'), middle('mebibytes')];
  });
  return [['start-up', 'ms', 'MiB'], ...rows];
}

export function lengths(): Table {
  const counts = [100, 1000, 10_000, 100_000];
  const runs = counts.map((count) => runNode('lengths', `${count}`));
  return [
    ['ns for each item, of', ...counts.map((count) => whole(count))],
    ...Object.keys(runs[0]!).map((row) => [row, ...runs.map((run) => run[row]!.toFixed(1))]),
  ];
}

export function spawned(): Table {
  const runs = repeat(3, () => runNode('spawned'));
  const best = (row: string): string => Math.min(...runs.map((run) => run[row]!)).toFixed(1);
  return [['awaited', 'µs'], ...Object.keys(runs[0]!).map((row) => [row, best(row)])];
}

export function threads(): Table {
  const signals = runNode('scenarios', 'threadSignals');
  const inWorkers = (row: string): string => runNode('scenarios', 'workers', row).gain!.toFixed(2);
  const inC = (count: string): number =>
    runForNumber(['./plain-c', 'mixed', '2000000', '8', count]);
  return [
    ['threads', 'figure'],
    ['signals from a C thread, per second', whole(signals.perSecond)],
    ['peak resident size meanwhile, MiB', whole(signals.peakMebibytes)],
    ["from starting a thread to its signal's handler, µs", whole(signals.latencyMicroseconds)],
    ['CPU when idle, %', runNode('scenarios', 'idle').cpuPercent!.toFixed(2)],
    ["two workers' throughput over one's: get and call", inWorkers('reads')],
    ["two workers' throughput over one's: set, get and call", inWorkers('mixed')],
    ['the latter for two threads of plain C', ((2 * inC('1')) / inC('2')).toFixed(2)],
  ];
}

export function frames(): Table {
  const count = 600;
  const rows = ['I420', 'RGBA'].map((format) => {
    const source = `videotestsrc num-buffers=${count} ! video/x-raw,format=${format},width=1920,height=1080`;
    const launch = (): number => {
      const words = `${source} ! fakesink sync=false`.split(' ');
      const output = execFileSync('gst-launch-1.0', words, { encoding: 'utf8' });
      const [, minutes, seconds] = /Execution ended after \d+:(\d+):([\d.]+)/.exec(output)!;
      return Number(minutes) * 60 + Number(seconds);
    };
    const read = (method: string): number => runNode('frames', source, method).seconds!;
    const turns = repeat(7, () => [launch(), read('samples'), read('readable')]);
    const [theirs, ...ours] = [0, 1, 2].map(
      (side) => count / Math.min(...turns.map((turn) => turn[side]!)),
    );
    const cells = ours.map((rate) => `${whole(rate)} (${whole((100 * rate) / theirs!)}%)`);
    return [format, whole(theirs), ...cells];
  });
  return [['1080p frames per second', 'gst-launch-1.0', 'samples()', 'readable()'], ...rows];
}

export function scale(): Table {
  const row = (
    name: string,
    count: number,
    label: string,
    extra: string,
    unit: string,
  ): string[] => {
    const figures = runNode('scenarios', name, `${count}`);
    const costs = ['get', 'call', 'signal', 'release'].map((key) => whole(figures[key]));
    return [`${whole(count)} ${label}`, ...costs, `${whole(figures[extra])} ${unit}`];
  };
  return [
    ['ns, with', 'int get', 'C call', 'signal', 'create and release', 'and each takes'],
    ...[1e5, 1e6].map((count) => row('liveObjects', count, 'live objects', 'bytesEach', 'bytes')),
    ...[100, 1000].map((count) =>
      row('loadedPlugins', count, 'plugins', 'scanMicroseconds', 'µs to scan'),
    ),
  ];
}

export function memory(): Table {
  const { peaks } = runNode<{ peaks: number[] }>('scenarios', 'churn');
  const reload = runNode('scenarios', 'reloads');
  return [
    ['memory', 'figure'],
    ['peak MiB in each million of ten million create-and-drop cycles', peaks.map(whole).join(', ')],
    [
      `resident KiB per reload of a ${whole(reload.fileKibibytes)} KiB plugin whose class is used`,
      whole(reload.kibibytes),
    ],
    ['mappings per such reload', whole(reload.mappings)],
  ];
}
