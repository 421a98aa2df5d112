import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Pool } from './pool';

const MAX_LIMIT = 1e8;

/** Serves `GET /sum?to=N` on loopback. Port 0 takes any that is free. */
export async function serve(pool: Pool, port: number): Promise<{ server: Server; url: string }> {
  const server = createServer((request, response) => {
    const reply = (status: number, body: object): void => {
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    };
    const to = /^\/sum\?to=(.*)$/.exec(request.url ?? '')?.[1];
    if (to === undefined) return reply(404, { error: 'Ask for /sum?to=N.' });
    if (Number(to) > MAX_LIMIT) return reply(400, { error: `The limit is ${MAX_LIMIT}.` });
    pool.sum(Number(to)).then(
      (answer) => reply(200, answer),
      (error: Error) => reply(400, { error: error.message }),
    );
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}
