// Objects that must be initialised after they are made: GIO's GInitable and GAsyncInitable.
import { invalidValue } from '../support/messages';
import type { GObject } from '../gobject/object/gobject';
import type { GType } from '../gobject/type/gtype';
import { bindAsyncFunction, type FunctionSource } from './gio-async';

const G_PRIORITY_DEFAULT = 0;

const implementsInterface = (type: GType, name: string): boolean =>
  type.interfaces.some((each) => each.name === name);

export function initableNew(module: FunctionSource, type: GType, properties: unknown): GObject {
  if (!implementsInterface(type, 'GInitable')) {
    const advice = implementsInterface(type, 'GAsyncInitable')
      ? ' (for this one, call asyncInitableNew)'
      : '';
    throw invalidValue('initableNew', `a type that implements GInitable${advice}`, type.name);
  }
  using init = module.func('g_initable_init', {
    params: ['GObject', { type: 'GObject', skip: true }],
    returns: 'gboolean',
    throws: true,
  });
  const object = type.create(properties as never) as GObject;
  try {
    init(object);
    return object;
  } catch (error) {
    object.release();
    throw error;
  }
}

export async function asyncInitableNew(
  module: FunctionSource,
  type: GType,
  properties: unknown,
  options: unknown,
): Promise<GObject> {
  if (!implementsInterface(type, 'GAsyncInitable')) {
    const advice = implementsInterface(type, 'GInitable')
      ? ' (for this one, call initableNew)'
      : '';
    throw invalidValue(
      'asyncInitableNew',
      `a type that implements GAsyncInitable${advice}`,
      type.name,
    );
  }
  using init = bindAsyncFunction(module, 'g_async_initable_init_async', {
    params: ['GObject', 'gint'],
    returns: 'gboolean',
  } as const);
  const object = type.create(properties as never) as GObject;
  try {
    await init(object, G_PRIORITY_DEFAULT, options as never);
    return object;
  } catch (error) {
    object.release();
    throw error;
  }
}
