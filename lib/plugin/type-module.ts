import { invalidState } from '../messages';
import { loader } from '../module/loader';
import { disposeResource, type Resource } from '../native';
import { GObject, handleOf } from '../object/gobject';
import { registerWrapperClass } from '../object/wrapper-classes';

/** What provides dynamic types on demand. */
export abstract class GTypePlugin extends GObject {
  abstract use(): void;
  abstract unuse(): void;
}

// A use lasts until it is given up, so it also keeps the wrapper that can do that.
const uses = new Map<GTypeModule, Resource<'module-use'>[]>();

/** A `GTypePlugin` that loads its code for the first use and unloads it after the last. */
export class GTypeModule extends GTypePlugin {
  get name(): string | null {
    return loader.typeModuleName(handleOf(this, 'GTypeModule.name'));
  }

  /** The uses of all threads, and GLib's own: one for each type whose class it has set up. */
  get useCount(): number {
    return loader.useCount(handleOf(this, 'GTypeModule.useCount'));
  }

  /** Throws if the module has to be loaded and that fails. */
  use(): void {
    const use = loader.use(handleOf(this, 'GTypeModule.use'));
    const own = uses.get(this) ?? [];
    own.push(use);
    uses.set(this, own);
  }

  /** Undoes a `use()` of this thread. Nobody else's use can be taken away. */
  unuse(): void {
    const own = uses.get(this);
    const use = own?.pop();
    if (own?.length === 0) uses.delete(this);
    if (use) return disposeResource(use);
    throw invalidState(
      `GTypeModule.unuse: this thread has no use of '${this.name}' to give up. Call use() first, ` +
        'or plugin.unload() for the use that loadPlugin took.',
    );
  }
}

registerWrapperClass('GTypeModule', GTypeModule);
