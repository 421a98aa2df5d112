// Some archives and file systems give every name in capitals.
const fs = require('node:fs');
const path = require('node:path');
const { inChild } = require('../support/child');
const { stage } = require('../support/libraries');
const { sample } = require('../support/samples');

test('a file named .PLUGIN or .LA is read as what it is', async () => {
  const { folder, counter } = stage({ counter: sample('counter') });
  const described = path.join(folder, 'COUNTER.PLUGIN');
  const archive = path.join(folder, 'COUNTER.LA');
  fs.writeFileSync(described, '[Plugin]\nModule=counter\nName=Counter\n');
  fs.writeFileSync(archive, `dlname='${path.basename(counter)}'\nlibdir='${folder}'\n`);
  const result = await inChild(
    ({ loadPlugin, scanPlugins }, { folder, described, archive }) => ({
      described: loadPlugin(described).metadata.name,
      archive: loadPlugin(archive).path,
      scanned: scanPlugins(folder).plugins.map((it) => it.metadata.name),
    }),
    { folder, described, archive },
  );
  expect(result).toEqual({ described: 'Counter', archive: counter, scanned: ['Counter'] });
});
