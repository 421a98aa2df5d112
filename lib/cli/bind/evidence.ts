// Collects all that can be known of a plugin: what its debug information says of its C code, and
// what GLib says of its types once it is loaded.
import type { TypeMembers, TypeOutline, ValueTypeInfo } from '../../check/description';
import type { CDefinitions, CSignature } from '../../debuginfo/c-types';
import { isExitError } from '../../isolate/exit-error';
import type { PluginOptions } from '../../plugin';
import { HostError } from '../../support/errors';
import { Examination } from '../examination';
import { commonPrefix, hasPrefix, squashed } from './naming';

export interface Settings {
  /** What is loaded: the library, or its `.plugin` file. */
  readonly path: string;
  readonly library: string;
  /** The name under which the module opens a library that is no plugin. */
  readonly fileName: string;
  readonly timeout: number;
  readonly options: PluginOptions;
  readonly debugFolders: string[];
  readonly isLibrary: boolean;
  readonly prefix: string | undefined;
}

export interface OwnType extends TypeOutline, TypeMembers {
  readonly getType: string | undefined;
}

export interface ForeignType extends ValueTypeInfo {
  readonly ancestors?: readonly string[];
}

interface Registered {
  readonly isPlugin: boolean;
  /** The functions that start and stop the plugin. */
  readonly hooks: readonly (string | undefined)[];
  readonly types: readonly OwnType[];
  /** By name. */
  readonly foreignTypes: Map<string, ForeignType>;
}

export interface Evidence extends Registered, CDefinitions {
  /** What the names of its types start with, such as `Demo`. */
  readonly prefix: string;
  readonly exported: readonly string[];
  /** The exported functions that should give a `GType`. */
  readonly getTypes: readonly string[];
  readonly functions: ReadonlyMap<string, CSignature>;
  /** By the name of the function that gives the domain's quark. */
  readonly errorDomains: ReadonlyMap<string, string>;
  readonly warnings: readonly string[];
}

/** Those who load and unload a plugin call these, once. */
const LIFE_CYCLE =
  /^(g_module_(check_init|unload)|gst_plugin_\w+_get_desc|gst_plugin_\w+_register|(g_io|gegl)_\w+_query)$/;
const READING = 'the reading of its debug information';
const REBUILD = 'Build it with -g, and do not strip it';

/** The functions without parameters that have this ending, and a result of this type. */
function gettersIn(functions: Evidence['functions'], ending: string, result: string): string[] {
  return [...functions].flatMap(([name, { params, returns, isVariadic }]) =>
    name.endsWith(ending) && params.length === 0 && !isVariadic && returns.names.includes(result)
      ? [name]
      : [],
  );
}

class Inquiry {
  readonly #settings: Settings;
  readonly #reader: Examination;
  readonly #host: Examination;
  readonly #warnings: string[] = [];

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#reader = new Examination(settings.library, settings.timeout);
    this.#host = new Examination(
      settings.path,
      settings.timeout,
      settings.options.preload?.map(String),
    );
  }

  async run(): Promise<Evidence> {
    const { exported, functions, typeNames } = await this.#reading(() => this.#readFunctions());
    const registered = await this.#readTypes(functions);
    const ownNames = registered.types.map(({ name }) => name);
    const symbols = [...functions.keys()].filter((name) => !registered.hooks.includes(name));
    const prefix = this.#settings.prefix ?? commonPrefix(ownNames, symbols, typeNames);
    const wanted = typeNames.filter(
      (name) =>
        hasPrefix(name.replace(/^_/, ''), prefix) || ownNames.some((own) => name.includes(own)),
    );
    const definitions = await this.#reading(() => this.#reader.ask(READING, 'definitions', wanted));
    await this.#lookUpForeign(definitions, registered, exported);
    const errorDomains = new Map<string, string>();
    for (const name of gettersIn(functions, '_quark', 'GQuark')) {
      const domain = await this.#orWarn(this.#host.ask(`${name}()`, 'errorDomain', name));
      if (domain) errorDomains.set(name, domain);
    }
    const [getTypes, warnings] = [gettersIn(functions, '_get_type', 'GType'), this.#warnings];
    return {
      ...registered,
      ...definitions,
      prefix,
      exported,
      getTypes,
      functions,
      errorDomains,
      warnings,
    };
  }

  async close(): Promise<void> {
    await Promise.all([this.#reader.close(), this.#host.close()]);
  }

  /** Names the file in an error about its debug information. */
  async #reading<Value>(read: () => Promise<Value>): Promise<Value> {
    try {
      return await read();
    } catch (cause) {
      const { message, code } = cause as HostError;
      const advice = isExitError(cause) ? ' Its debug information is probably damaged.' : '';
      throw new HostError(code, `Cannot bind ${this.#settings.library}. ${message}${advice}`, {
        cause,
      });
    }
  }

  async #readFunctions(): Promise<
    Pick<Evidence, 'exported' | 'functions'> & { typeNames: string[] }
  > {
    const { library, debugFolders } = this.#settings;
    const exported = await this.#reader.ask(READING, 'openDebugInfo', library, debugFolders);
    // Each source file is a step of its own, so that the time limit holds for a large library too.
    while (await this.#reader.ask(READING, 'readUnit'));
    const { level, functions, typeNames } = await this.#reader.ask(READING, 'functions');
    if (functions.size > 0) return { exported, functions, typeNames };
    const reasons = {
      none: `It has no debug information. ${REBUILD}. Or install its separate debug file (on Debian, the package that ends in -dbgsym), or give that file's folder with --debug-dir.`,
      lines:
        'Its debug information has lines but no types, as -g1 and -gline-tables-only write it. Build it with -g.',
      types: `Its debug information describes none of the C functions that it exports. ${REBUILD}. In C++, declare the functions extern "C".`,
    };
    throw new HostError('ERR_PLUGIN_FORMAT', reasons[level]);
  }

  /** One type that crashes hides no other. */
  async #orWarn<Value>(request: Promise<Value>): Promise<Value | undefined> {
    try {
      return await request;
    } catch (error) {
      this.#warnings.push((error as Error).message);
      return undefined;
    }
  }

  async #load(): Promise<Pick<Registered, 'isPlugin' | 'hooks'> & { own: string[] }> {
    const { path, options, isLibrary } = this.#settings;
    const host = this.#host;
    const start = (
      by: 'loadPlugin' | 'openLibrary',
    ): Promise<Pick<Registered, 'hooks'> & { own: string[] }> =>
      host.begin(() => host.ask('its load', by, path, options));
    try {
      if (!isLibrary) return { isPlugin: true, ...(await start('loadPlugin')) };
    } catch (error) {
      if ((error as HostError).code !== 'ERR_PLUGIN_ENTRY' || options.entry !== undefined)
        throw error;
      this.#warnings.push(
        `${path} has no known entry point, so it is bound as a plain library. If it is a plugin, give --entry.`,
      );
    }
    return { isPlugin: false, ...(await start('openLibrary')) };
  }

  async #readTypes(functions: Evidence['functions']): Promise<Registered> {
    const { own, ...loaded } = await this.#load();
    const names = new Set(own);
    const getTypes = new Map<string, string>();
    for (const getType of gettersIn(functions, '_get_type', 'GType')) {
      const found = await this.#orWarn(this.#host.ask(`${getType}()`, 'register', getType));
      found?.own.forEach((name) => names.add(name));
      const name = found?.name ?? '';
      // Such a function may also return the type of something else.
      const isItsOwn = squashed(getType) === `${squashed(name)}gettype`;
      if (isItsOwn) names.add(name);
      if (isItsOwn || (names.has(name) && !getTypes.has(name))) getTypes.set(name, getType);
    }
    const types: OwnType[] = [];
    const foreignTypes = new Map<string, ForeignType>();
    // A set visits what is added to it meanwhile.
    for (const name of names) {
      const getType = getTypes.get(name);
      const subject = `the initialisation of ${name}`;
      const found = await this.#orWarn(this.#host.ask(subject, 'describe', name, getType));
      if (!found) continue;
      types.push({ ...found.outline, ...found.members, getType });
      found.own.forEach((each) => names.add(each));
      found.uses.forEach((each) => foreignTypes.set(each.name, each));
    }
    const hooks = [...loaded.hooks, ...[...functions.keys()].filter((it) => LIFE_CYCLE.test(it))];
    return { ...loaded, hooks, types, foreignTypes };
  }

  /** A struct or an enum of another library may have a `GType`, which says what it is. */
  async #lookUpForeign(
    { records, enums }: CDefinitions,
    { types, foreignTypes }: Registered,
    exported: readonly string[],
  ): Promise<void> {
    // Those of the plugin's own get_type functions that give a GType have been called already.
    const settled = new Set(
      [...exported, ...types.map(({ name }) => `${name}_get_type`)].map(squashed),
    );
    for (const name of [...records.keys(), ...enums.keys()]) {
      if (settled.has(squashed(`${name}_get_type`)) || !/^[A-Z]\w+$/.test(name)) continue;
      const found = await this.#host
        .ask(`the search for ${name}`, 'lookUp', name)
        .catch(() => null);
      // The GType that is named GParamFlags is not the type of the enum with that name.
      if (found && enums.has(name) === ['enum', 'flags'].includes(found.kind))
        foreignTypes.set(name, found);
    }
  }
}

/** @throws {HostError} If the plugin has no usable debug information, or does not load. */
export async function collectEvidence(settings: Settings): Promise<Evidence> {
  const inquiry = new Inquiry(settings);
  try {
    return await inquiry.run();
  } finally {
    await inquiry.close();
  }
}
