import {
  defineEnum,
  defineFlags,
  defineStruct,
  GModule,
  GType,
  spawnPlugin,
  type Pointer,
  type RemoteHandle,
  type UntypedObject,
} from 'gobject-host';
import { is } from './is';

const module = GModule.self();
const words = { type: 'GList', of: 'gchararray' } as const;

is<string[]>()(module.func('list', { params: [words], returns: words })(['a']));
// @ts-expect-error an item is no string
module.func('list', { params: [words] })([1]);
is<UntypedObject[]>()(module.func('objects', { returns: { type: 'GPtrArray', of: 'GObject' } })());
const table = { type: 'GHashTable', of: ['gchararray', words] } as const;
is<Map<string, string[]>>()(
  module.func('table', { params: [table], returns: table })({ a: ['b'] }),
);

const bytes = { type: 'array', of: 'guint8', lengthParam: 1 } as const;
is<void>()(module.func('write', { params: [bytes, 'gsize'] })(Buffer.alloc(1)));
// @ts-expect-error the length is not passed
module.func('write', { params: [bytes, 'gsize'] })([1], 1);
is<Buffer>()(
  module.func('read', { params: ['gint', { type: 'gsize', out: true }], returns: bytes })(1),
);
const filled = {
  type: 'array',
  of: 'gint',
  lengthParam: 1,
  out: true,
  callerAllocates: true,
} as const;
is<number[]>()(module.func('fill', { params: [filled, 'gint'] })(4));
is<[boolean, bigint]>()(
  module.func('swap', { params: [{ type: 'gsize', inout: true }], returns: 'gboolean' })(1),
);
is<void>()(
  module.func('skip', {
    params: [{ type: 'gint', skip: true }],
    returns: { type: 'gint', skip: true },
  })(),
);
is<string | Buffer>()(
  module.func('name', { params: ['filename', 'buffer'], returns: 'filename' })(
    'a',
    new Float32Array(),
  ),
);
is<Pointer>()(module.func('owned', { returns: { type: 'gpointer', free: 'g_free' } })());

const timeoutAdd = module.func('g_timeout_add_full', {
  params: [
    'gint',
    'guint',
    { callback: { params: ['userData'], returns: 'gboolean' }, scope: 'notified' },
    'userData',
    'destroyNotify',
  ],
  returns: 'guint',
});
is<number>()(timeoutAdd(0, 10, () => true));
// @ts-expect-error the callback gets no user data
timeoutAdd(0, 10, (data: Pointer) => data !== null);
const ask = module.func('ask', {
  params: [
    { callback: { params: [bytes, 'gsize', { type: 'gint', out: true }], returns: 'gboolean' } },
  ],
});
ask((given) => [true, is<Buffer>()(given).length]);
// @ts-expect-error the out parameter is missing
ask(() => true);

const Side = defineEnum('Side', { left: 0, right: 1 });
const Mode = defineFlags('Mode', { read: 1, write: 2 });
is<('read' | 'write' | number)[]>()(
  module.func('modes', { params: [Side], returns: Mode })('left'),
);
// @ts-expect-error no such nick
module.func('side', { params: [Side] })('up');

const Point = defineStruct('Point', { x: 'gint', y: 'gint' });
const Shape = defineStruct('Shape', {
  origin: { type: Point, byValue: true },
  name: 'gchararray',
  side: Side,
  next: 'Shape',
  sizes: { type: 'array', of: 'gsize', fixedSize: 2 },
});
const shape = new Shape({ origin: { x: 1 }, next: { name: null }, sizes: [1, 2n] });
is<number>()(shape.origin.x);
is<string | null>()(shape.name);
is<bigint[] | undefined>()(shape.next?.next?.sizes);
// @ts-expect-error no such field
new Point({ z: 1 });
// @ts-expect-error a string is no gint
shape.origin.x = '1';
const grow = module.func('grow', {
  params: [Shape, { type: Point, out: true, callerAllocates: true }],
});
is<InstanceType<typeof Point>>()(grow(shape));
grow({ name: 'plain' });
// @ts-expect-error a Point is no Shape
grow(new Point());

GType.registerStatic({
  name: 'Sorter',
  vfuncs: {
    sort: {
      params: [words],
      returns: words,
      implementation: (given) => is<string[]>()(given).sort(),
    },
  },
});

export async function remotely(): Promise<void> {
  const remote = await spawnPlugin('./libcounter.so');
  is<InstanceType<typeof Point>>()(
    await remote.func('point', { params: [Point], returns: Point })({ x: 1 }),
  );
  is<Map<string, string[]>>()(await remote.func('table', { returns: table })());
  const Opaque = defineStruct('Opaque');
  is<RemoteHandle>()(await remote.func('opaque', { returns: Opaque })());
}
