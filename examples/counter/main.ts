// Loads two plugins that have no typelib: our sample, and Debian's TLS module for GIO.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { GError, HostError, loadPlugin } from 'gobject-host';

async function useCounter(): Promise<void> {
  const plugin = loadPlugin('./libcounter.so');
  console.log(`${plugin.name} has the types ${plugin.types.join(', ')}`);

  const counter = plugin.type('DemoCounter').create({ step: 2 });
  counter.on('changed', (value: number) => console.log(`  changed to ${value}`));
  counter.emit('bump');

  const { module } = plugin;
  const add = module.func('demo_counter_add', { params: ['DemoCounter', 'gint'], returns: 'gint' });
  console.log(`add gives ${add(counter, 40)}`);
  console.log(`on another thread, add gives ${await add.async(counter, 1)}`);

  module.func('demo_counter_bump_later', { params: ['DemoCounter', 'guint'] })(counter, 10);
  await counter.waitFor('changed');

  const divide = module.func('demo_counter_divide', {
    params: ['DemoCounter', 'gint'],
    returns: 'gint',
    throws: true,
  });
  for (const mistake of [() => divide(counter, 0), () => (counter.value = 2 ** 40 + 5)]) {
    try {
      mistake();
    } catch (error) {
      if (!(error instanceof GError || error instanceof HostError)) throw error;
      console.log(`${error.name} ${error.code}: ${error.message}`);
    }
  }
}

function useGnutls(): void {
  const folder = execFileSync('pkg-config', ['--variable=giomoduledir', 'gio-2.0']).toString();
  const path = `${folder.trim()}/libgiognutls.so`;
  if (!existsSync(path)) return console.log('Install glib-networking to see a GIO module load.');
  const plugin = loadPlugin(path);
  const backend = plugin.type('GTlsBackendGnutls').create();
  const supportsTls = plugin.module.func('g_tls_backend_supports_tls', {
    params: ['GTlsBackend'],
    returns: 'gboolean',
  });
  console.log(`${backend.gtype.name} supports TLS: ${supportsTls(backend)}`);
}

void useCounter().then(useGnutls);
