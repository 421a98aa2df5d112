import { GObject, GType, loadPlugin, type TypedObject } from 'gobject-host';
import { is } from './is';

const plugin = loadPlugin('./libcounter.so');
const { module } = plugin;
const counter = plugin.type('DemoCounter').create({ step: 2 });
counter.mode = 'down';
counter.on('changed', (value) => is<unknown>()(value)).on('changed', (value: number) => value + 1);

const add = module.func('add', { params: ['DemoCounter', 'gint'], returns: 'gint' });
is<number>()(add(counter, 1));
is<Promise<number>>()(add.async(counter, 1));
// @ts-expect-error a string is no gint
add(counter, '1');
// @ts-expect-error an argument is missing
add(counter);
// @ts-expect-error not nullable
add(null, 1);

is<void>()(module.func('nothing', {})());
// @ts-expect-error it has no parameters
module.func('nothing', {})(1);
is<bigint>()(module.func('big', { params: ['gsize', GType.INT64], returns: 'guint64' })(1, 2n));
is<string | null>()(module.func('text', { returns: { type: 'gchararray', nullable: true } })());
is<Buffer>()(module.func('bytes', { params: ['GBytes'], returns: 'GBytes' })(new Uint8Array()));
module.func('any', { params: ['GObject', 'GType', 'GStrv'] })(counter as GObject, 'gint', [
  'a',
] as const);

const out = { type: 'gint', out: true } as const;
is<number>()(module.func('one', { params: [out] })());
is<[boolean, number]>()(
  module.func('two', { params: ['gchararray', out], returns: 'gboolean' })(''),
);

const each = module.func('each', {
  params: [{ callback: { params: ['gint', 'gchararray'], returns: 'gboolean' } }],
});
each((index, text) => is<number>()(index) < is<string>()(text).length);
// @ts-expect-error the callback must return a boolean
each(() => 1);

const load = module.asyncFunc('load_async', { params: ['GObject', out], returns: 'GBytes' });
is<Promise<[Buffer, number]>>()(load(counter, { signal: AbortSignal.abort() }));

declare const Lamp: GType<TypedObject<{ watts: number }, { dimmed: (by: number) => boolean }>>;
const lamp = Lamp.create({ watts: 40 });
is<boolean>()(lamp.emit('dimmed', 1));
is<Promise<[by: number]>>()(lamp.waitFor('dimmed'));
lamp.on('dimmed', (by) => by > 1).on('notify::watts', ({ name }) => is<string>()(name));
// @ts-expect-error no such property
Lamp.create({ volts: 1 });
// @ts-expect-error no such signal
lamp.on('lit', () => {});
