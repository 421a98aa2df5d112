// Usage: soak.js [SECONDS]. Loads the example server on loopback while its workers are killed and
// its plugin is rebuilt and reloaded. Fails on any wrong answer, or if memory grows.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { isMainThread, parentPort, Worker, workerData } = require('node:worker_threads');
const { root, scratchFolder } = require('./support/fixtures');

const CLIENTS = 8;
const KILL_MS = 500;
const RELOAD_MS = 2000;
// What docs/performance.md states for a reload, with room for the classes that workers make.
const KIB_PER_RELOAD = 100;
// Resident size swings with each worker that starts and ends.
const SLACK_KIB = 16 * 1024;

async function client(url, until, agent) {
  const seen = { answers: 0, newest: 0 };
  while (Date.now() < until) {
    const to = (seen.answers * 7919) % 50_000;
    const response = await new Promise((resolve, reject) =>
      http.get(`${url}/sum?to=${to}`, { agent }, resolve).on('error', reject),
    );
    const body = JSON.parse(Buffer.concat(await response.toArray()));
    assert.deepEqual(
      [response.statusCode, body.sum, body.inits],
      [200, (to * (to + 1)) / 2, 1],
      JSON.stringify(body),
    );
    assert.ok(body.version >= 1, JSON.stringify(body));
    seen.answers++;
    seen.newest = Math.max(seen.newest, body.version);
  }
  return seen;
}

function buildVersions(folder, count) {
  const source = path.join(root, 'examples/server/tally.c');
  const glib = execFileSync('pkg-config', ['--cflags', '--libs', 'gobject-2.0', 'gmodule-2.0'], {
    encoding: 'utf8',
  });
  return Array.from({ length: count }, (_, index) => {
    const output = path.join(folder, `version-${index + 1}`);
    execFileSync('cc', [
      '-O2',
      '-shared',
      '-fPIC',
      `-DVERSION=${index + 1}`,
      source,
      '-o',
      output,
      ...glib.trim().split(/\s+/),
    ]);
    return output;
  });
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function main(seconds) {
  execFileSync('bash', ['scripts/example.sh', 'server'], { cwd: root });
  const { Pool } = require(path.join(root, '.cache/examples/server/pool'));
  const { serve } = require(path.join(root, '.cache/examples/server/server'));
  const folder = scratchFolder();
  const versions = buildVersions(folder, Math.floor((seconds * 1000) / RELOAD_MS) + 1);
  const live = path.join(folder, 'libtally.so');
  const install = (file) => (
    fs.copyFileSync(file, `${live}.new`),
    fs.renameSync(`${live}.new`, live)
  );
  install(versions[0]);

  const pool = new Pool(live, 4);
  const { server, url } = await serve(pool, 0);
  const until = Date.now() + seconds * 1000;
  const load = require('node:events').once(
    new Worker(__filename, { workerData: { url, until } }),
    'message',
  );
  let [kills, reloads] = [0, 0];
  const samples = [];
  const every = async (ms, action) => {
    while (Date.now() + 2 * ms < until) await sleep(ms).then(action);
  };
  const [[clients]] = await Promise.all([
    load,
    every(KILL_MS, () => pool.workers[kills++ % 4].terminate()),
    every(RELOAD_MS, () => (install(versions[++reloads]), pool.reload())),
    every(250, () => samples.push({ kib: process.memoryUsage.rss() / 1024, reloads })),
  ]);
  server.close();
  await pool.close();

  // The first fifth is warm-up.
  const fifths = [0, 1, 2, 3, 4].map((fifth) => {
    const part = samples.slice((fifth * samples.length) / 5, ((fifth + 1) * samples.length) / 5);
    return {
      kib: median(part.map(({ kib }) => kib)),
      reloads: median(part.map(({ reloads }) => reloads)),
    };
  });
  const answers = clients.reduce((sum, each) => sum + each.answers, 0);
  console.log(`${answers} right answers, ${kills} workers killed, ${reloads} reloads`);
  console.log(
    `Resident MiB in each fifth: ${fifths.map(({ kib }) => (kib / 1024).toFixed(0)).join(', ')}`,
  );
  assert.equal(
    Math.max(...clients.map(({ newest }) => newest)),
    reloads + 1,
    'The last version never answered.',
  );
  const allowed = (fifths[4].reloads - fifths[1].reloads) * KIB_PER_RELOAD + SLACK_KIB;
  assert.ok(fifths[4].kib - fifths[1].kib <= allowed, 'Memory grew.');
}

if (isMainThread) {
  main(Number(process.argv[2] ?? 300));
} else {
  const agent = new http.Agent({ keepAlive: true });
  Promise.all(
    Array.from({ length: CLIENTS }, () => client(workerData.url, workerData.until, agent)),
  ).then((seen) => {
    agent.destroy();
    parentPort.postMessage(seen);
  });
}
