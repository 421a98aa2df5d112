// The program in which `bind` and `types --namespace` do what could crash: reading debug
// information, and asking a library about its types.
import { declaredTypes } from '../call/own-types';
import { describeMembers, outline } from '../check/describe';
import { DebugReader } from '../debuginfo/reader';
import { GType, kindOfType } from '../gobject/type/gtype';
import { Scope } from '../introspection/scope';
import { readNamespace } from '../introspection/typelib';
import { serve } from '../isolate/serve';
import { GModule, libraryOfModule } from '../module/gmodule';
import { loader } from '../native/loader';
import { loadPlugin, type PluginOptions } from '../plugin';
import { checkRequest, detect } from '../plugin/request';

let reader: DebugReader;
let namespace: Scope;
let module: GModule;
let ownTypes = (): GType[] =>
  declaredTypes(libraryOfModule(module)!).flatMap(({ type, isOwn }) => (isOwn ? [type] : []));

const ownNames = (): string[] => ownTypes().map(({ name }) => name);

function typeFrom(getType: string): GType | null {
  return module.func(getType, { returns: { type: 'GType', nullable: true } })();
}

const operations = {
  /** Gives the names of the functions that the library exports. */
  openDebugInfo(path: string, debugFolders: string[]) {
    // C++ has mangled the others, and may pass their values in ways that C does not.
    const functions = loader.exports(path).functions.filter((name) => !name.startsWith('_Z'));
    reader = new DebugReader(path, debugFolders, functions);
    return functions;
  },
  readUnit: () => reader.readUnit(),
  functions: () => ({
    level: reader.level,
    functions: reader.functions(),
    typeNames: reader.typeNames,
  }),
  definitions: (names: string[]) => reader.definitions(names),

  /** Gives the functions that start and stop the plugin, and the types that it has registered. */
  loadPlugin(path: string, options: PluginOptions) {
    const plugin = loadPlugin(path, options);
    module = plugin.module;
    ownTypes = () => plugin.types;
    const { start } = detect(
      checkRequest(plugin.path, options, 'bind'),
      loader.exports(plugin.path),
    );
    return { hooks: [start.entry, start.shutdown], own: ownNames() };
  },

  openLibrary(path: string, { preload = [] }: PluginOptions) {
    for (const library of preload) GModule.open(library, { global: true }).makeResident();
    module = GModule.open(path);
    return { hooks: [] as (string | undefined)[], own: ownNames() };
  },

  register: (getType: string) => ({ name: typeFrom(getType)?.name, own: ownNames() }),

  /** A class may register further types as it is initialised. */
  describe(name: string, getType: string | undefined) {
    const type = getType === undefined ? GType.fromName(name)! : typeFrom(getType)!;
    return { outline: outline(type), ...describeMembers(type), own: ownNames() };
  },

  /** A type of another library. */
  lookUp(name: string) {
    const type = module.type(name);
    return { ...outline(type), kind: kindOfType(type), values: type.values };
  },

  openNamespace(name: string, version: string, searchPath: readonly string[]): void {
    namespace = Scope.of(readNamespace(name, version, searchPath), searchPath);
    namespace.library.open();
  },

  describeMember(qualifiedName: string) {
    const [scope, name] = namespace.split(qualifiedName);
    return describeMembers(scope!.gtypeOf(scope!.member(name)!)!);
  },

  errorDomain(quarkFunction: string) {
    const quark = module.func(quarkFunction, { returns: 'GQuark' })();
    return module.func('g_quark_to_string', { params: ['GQuark'], returns: 'gchararray' })(quark);
  },
};

export type ExaminerOperations = typeof operations;

serve(operations);
