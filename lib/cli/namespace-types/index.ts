// The command `types --namespace`.
import { resolve } from 'node:path';
import { Scope } from '../../introspection/scope';
import { readNamespace, splitDependency } from '../../introspection/typelib';
import { namespaceDeclarations, stemOf } from './declarations';
import { collectFacts } from './facts';

export interface DeclarationFiles {
  /** The text of each file, by its name. */
  readonly files: ReadonlyMap<string, string>;
  readonly warnings: readonly string[];
}

/** The declarations of namespaces such as `Gio-2.0`, and of all that they depend on. */
export async function declareNamespaces(
  namespaces: readonly string[],
  folders: readonly string[],
  timeout: number,
): Promise<DeclarationFiles> {
  const searchPath = folders.map((folder) => resolve(folder));
  const files = new Map<string, string>();
  const warnings: string[] = [];
  for (const namespace of namespaces) {
    const root = Scope.of(readNamespace(...splitDependency(namespace), searchPath), searchPath);
    const facts = await collectFacts(root, timeout);
    warnings.push(...facts.warnings);
    for (const scope of root.visible) {
      const file = `${stemOf(scope)}.d.ts`;
      if (!files.has(file)) files.set(file, namespaceDeclarations(scope, facts));
    }
  }
  return { files, warnings };
}
