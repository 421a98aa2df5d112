// Usage: node tour.mjs RUNTIME [ARGUMENT...]. Tries each feature in a process of that runtime.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { features } from './features.mjs';
import { scratchFolder } from '../support/fixtures.js';
import { sample } from '../support/samples.js';

const [runtime, ...options] = process.argv.slice(2);
const cwd = scratchFolder();
for (const name of ['counter', 'rough', 'twin-a', 'twin-b']) {
  fs.copyFileSync(sample(name), path.join(cwd, `lib${name}.so`));
}
fs.writeFileSync(
  path.join(cwd, 'try.mjs'),
  `import { features } from ${JSON.stringify(new URL('./features.mjs', import.meta.url))};
   await features[process.argv[2]]();
   console.log('finished');`,
);

// Neither runtime is to look for updates or send a crash report.
const quiet = { DO_NOT_TRACK: '1', BUN_ENABLE_CRASH_REPORTING: '0', DENO_NO_UPDATE_CHECK: '1' };
const env = { ...process.env, ...quiet, G_DEBUG: 'fatal-criticals' };
const run = (args) =>
  spawnSync(runtime, args, { cwd, env, encoding: 'utf8', timeout: 60_000, killSignal: 'SIGKILL' });

console.log(path.basename(runtime), /\d[\d.]+/.exec(run(['--version']).stdout)?.[0]);
for (const name of Object.keys(features)) {
  const { status, signal, stdout, stderr } = run([...options, 'try.mjs', name]);
  const works = status === 0 && stdout === 'finished\n';
  console.log(`  ${name}: ${works ? 'works' : `FAILS (${signal ?? status})\n${stdout}${stderr}`}`);
  if (!works) process.exitCode = 1;
}
