// Usage: npm run test:browser. Uses the page of examples/player in headless Chromium.
// With SCREENSHOT=docs/gstreamer-player.png it also renews the manual's picture.
const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const { request } = require('node:http');
const path = require('node:path');
const { after, before, test } = require('node:test');
const { chromium } = require('playwright-core');

let example, browser, page, address;
const problems = [];

before(async () => {
  const cwd = path.join(__dirname, '..', '..');
  example = spawn('bash', ['scripts/example.sh', 'player'], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [output] = await Promise.race([once(example.stdout, 'data'), once(example, 'exit')]);
  address = /http:\S+/.exec(output)[0];

  browser = await chromium.launch({
    executablePath:
      process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });
  page = await browser.newPage({ viewport: { width: 512, height: 370 } });
  page.on('pageerror', (error) => problems.push(error.message));
  await page.goto(address);
});

after(async () => {
  await browser?.close();
  example.kill();
});

const clockShows = (text) => page.getByText(text, { exact: true }).waitFor();
const stateIs = (state) => page.locator(`body[data-state=${state}]`).waitFor();
const seconds = async () => parseFloat(await page.locator('output').textContent());
const picture = () => page.locator('img').getAttribute('src');
const seekTo = (value) => page.getByLabel('Position').fill(value);

/** The name of the colour at a point of the picture. */
function colourAt(x, y) {
  return page.locator('img').evaluate(
    async (image, { x, y }) => {
      await image.decode();
      const context = new globalThis.OffscreenCanvas(480, 270).getContext('2d');
      context.drawImage(image, 0, 0);
      const [red, green, blue] = context.getImageData(x, y, 1, 1).data;
      return { red: red > 128, green: green > 128, blue: blue > 128 };
    },
    { x, y },
  );
}

test('the first frame shows, with the filter on its left half alone', async () => {
  await clockShows('0.00 / 10.00 s');
  // The source's third bar is cyan, and its last bar is blue.
  assert.deepEqual(await colourAt(170, 10), { red: true, green: false, blue: false });
  assert.deepEqual(await colourAt(450, 10), { red: false, green: false, blue: true });
});

test('play moves the picture, and pause holds it', async () => {
  const first = await picture();
  await page.getByRole('button', { name: 'Play' }).click();
  await page.waitForFunction(
    () => parseFloat(globalThis.document.querySelector('output').value) > 0.5,
  );
  await page.getByRole('button', { name: 'Pause' }).click();
  await stateIs('paused');
  assert.notEqual(await picture(), first);
  await page.waitForTimeout(200);
  const held = await seconds();
  await page.waitForTimeout(300);
  assert.equal(await seconds(), held);
});

test('a seek shows the frame of its time', async () => {
  await seekTo('4');
  await clockShows('4.00 / 10.00 s');
  const atFour = await picture();
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  await seekTo('7');
  await clockShows('7.00 / 10.00 s');
  assert.notEqual(await picture(), atFour);
  await seekTo('4');
  await clockShows('4.00 / 10.00 s');
  assert.equal(await picture(), atFour);
});

test('at the end the player goes back to the start, and plays again', async () => {
  await seekTo('9.6');
  await clockShows('9.60 / 10.00 s');
  await page.getByRole('button', { name: 'Play' }).click();
  await clockShows('0.00 / 10.00 s');
  await page.getByRole('button', { name: 'Play' }).click();
  await page.waitForFunction(
    () => parseFloat(globalThis.document.querySelector('output').value) > 0.2,
  );
  assert.deepEqual(problems, []);
  assert.equal(await page.getByRole('alert').textContent(), '');
});

test('the server listens on loopback, and refuses other sites and bad commands', async () => {
  const statusOf = async (route, headers) => {
    const [response] = await once(
      request(address + route, { method: 'POST', headers }).end(),
      'response',
    );
    return response.resume().statusCode;
  };
  assert.equal(new URL(address).hostname, '127.0.0.1');
  assert.equal(await statusOf('/pause', { origin: 'http://other.invalid' }), 403);
  assert.equal(await statusOf('/pause', { host: 'other.invalid' }), 403);
  assert.equal(await statusOf('/seek?seconds=soon'), 400);
  assert.equal(await statusOf('/pause'), 204);
});
