// A host defines an interface, finds the plugins that implement it, and calls them.
import { readdirSync } from 'node:fs';
import { GType, loadPlugin } from 'gobject-host';

const Filter = GType.registerInterface({
  name: 'HostFilter',
  vfuncs: {
    apply: { params: ['gchararray'], returns: { type: 'gchararray', transfer: 'full' } },
  },
});

const files = readdirSync('.').filter((name) => name.endsWith('.so'));
for (const plugin of files.sort().map((name) => loadPlugin(`./${name}`))) {
  for (const type of plugin.types.filter((each) => each.isA(Filter))) {
    using filter = type.create();
    console.log(`${type.name}: ${Filter.vfunc('apply')(filter, 'Hello, plugins')}`);
  }
}
