const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { inChild } = require('../../support/child');
const { fixture } = require('../../support/fixtures');

const file = fixture('loop/bus', { packages: ['gio-2.0'] });
// Not in the project, since the path of a socket must be short.
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'bus-'));
const address = `unix:path=${folder}/socket`;
let daemon;

beforeAll(async () => {
  const policy = '<allow send_destination="*"/><allow receive_sender="*"/>';
  fs.writeFileSync(
    `${folder}/bus.conf`,
    `<busconfig><listen>${address}</listen><policy context="default">${policy}</policy></busconfig>`,
  );
  const args = [`--config-file=${folder}/bus.conf`, '--nofork', '--print-address'];
  // A sanitizer is for our code alone.
  const env = { ...process.env, LD_PRELOAD: '' };
  daemon = spawn('dbus-daemon', args, { env, stdio: ['ignore', 'pipe', 'ignore'] });
  await once(daemon, 'spawn');
  await once(daemon.stdout, 'data');
});

afterAll(async () => {
  daemon.kill();
  await once(daemon, 'close');
  fs.rmSync(folder, { recursive: true });
});

test('synchronous D-Bus calls return, here and with .async(), while we serve the other end', async () => {
  const outcomes = await inChild(
    async ({ GModule }, { file, address }) => {
      const module = GModule.open(file);
      module.func('bus_start', { params: ['gchararray'] })(address);
      const ping = module.func('bus_ping_daemon', { returns: 'gboolean' });
      const askSync = module.func('bus_ask_sync', { returns: 'gint' });
      const askInLoop = module.func('bus_ask_in_loop', { returns: 'gint' });
      const outcomes = [];
      for (let round = 0; round < 50; round++) {
        outcomes.push({
          ping: ping(),
          pingOnPool: await ping.async(),
          syncOnPool: await askSync.async(),
          inLoop: askInLoop(),
          inLoopOnPool: await askInLoop.async(),
        });
      }
      return outcomes;
    },
    { file, address },
  );
  const expected = { ping: true, pingOnPool: true, syncOnPool: 42, inLoop: 42, inLoopOnPool: 42 };
  expect(outcomes).toEqual(Array(50).fill(expected));
});
