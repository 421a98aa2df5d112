// Carries commands and frames over HTTP, on loopback only. In Electron, IPC replaces this file.
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Player } from './player';
import type { Command, Frame } from './protocol';

const FILES = new Map([
  ['/', { name: 'index.html', type: 'text/html; charset=utf-8' }],
  ['/page.mjs', { name: 'page.mjs', type: 'text/javascript' }],
]);

function commandOf({ pathname, searchParams }: URL): Command | undefined {
  const type = pathname.slice(1);
  if (type === 'play' || type === 'pause') return { type };
  return type === 'seek' ? { type, seconds: Number(searchParams.get('seconds')) } : undefined;
}

function sendFrames(player: Player, response: ServerResponse): void {
  const send = (frame: Frame): void => {
    // A page that is behind skips frames, but it must get the one that stays on the screen.
    if (frame.isPlaying && response.writableNeedDrain) return;
    response.write(`data: ${JSON.stringify(frame)}\n\n`);
  };
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  if (player.latestFrame) send(player.latestFrame);
  player.on('frame', send);
  response.on('close', () => player.off('frame', send));
}

async function answer(
  player: Player,
  origin: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<unknown> {
  // A page of another site can reach loopback too, through the user's browser.
  const { host, origin: sender = origin } = request.headers;
  if (`http://${host}` !== origin || sender !== origin) return response.writeHead(403).end();

  const url = new URL(request.url!, origin);
  const file = FILES.get(url.pathname);
  if (file) {
    const content = await readFile(join(__dirname, file.name));
    return response.writeHead(200, { 'content-type': file.type }).end(content);
  }
  if (url.pathname === '/frames') return sendFrames(player, response);
  const command = request.method === 'POST' && commandOf(url);
  if (!command) return response.writeHead(404).end();
  await player.run(command);
  return response.writeHead(204).end();
}

/** Resolves to the address of the page. */
export async function serve(player: Player): Promise<string> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  server.on('request', (request, response) => {
    answer(player, origin, request, response).catch((error: Error) =>
      response.writeHead(400, { 'content-type': 'text/plain' }).end(error.message),
    );
  });
  return origin;
}
