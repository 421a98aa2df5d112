// An HTTP server whose workers share one plugin. Given a port, it serves until it is stopped and
// reloads the plugin on SIGHUP. Without one, it makes a few requests of itself and ends.
import { resolve } from 'node:path';
import { Pool } from './pool';
import { serve } from './server';

async function main(port: string | undefined): Promise<void> {
  const pool = new Pool(resolve('libtally.so'), 4);
  const { server, url } = await serve(pool, Number(port ?? 0));
  if (port !== undefined) {
    process.on('SIGHUP', () => pool.reload());
    return console.log(`Try ${url}/sum?to=100`);
  }
  for (const to of [10, 100, 1000, 10000, -1]) {
    const response = await fetch(`${url}/sum?to=${to}`);
    console.log(response.status, await response.text());
  }
  server.close();
  await pool.close();
}

void main(process.argv[2]);
