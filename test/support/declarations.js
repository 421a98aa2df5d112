// Reads the public interface and its comments from declaration files, as an editor does.
const path = require('node:path');
const ts = require('typescript');

const isHidden = (declaration) =>
  (declaration.name !== undefined &&
    (ts.isPrivateIdentifier(declaration.name) ||
      // A key that is a symbol of ours, which no user can name.
      (ts.isComputedPropertyName(declaration.name) &&
        !declaration.name.getText().startsWith('[Symbol.')))) ||
  (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier) !==
    0;

/** The members that a declaration spells out, those of the object types in a union included. */
function ownMembers(node) {
  if (ts.isModuleDeclaration(node)) {
    return node.body.statements.flatMap((it) => it.declarationList?.declarations ?? [it]);
  }
  if (node.members) {
    return node.members.filter(
      (it) => !ts.isConstructorDeclaration(it) && !ts.isIndexSignatureDeclaration(it),
    );
  }
  if (node.types) return node.types.flatMap(ownMembers);
  if (ts.isFunctionLike(node)) return [];
  // Readonly<{ ... }>, as Object.freeze gives.
  if (ts.isTypeReferenceNode(node) && node.typeName.getText() === 'Readonly') {
    return ownMembers(node.typeArguments[0]);
  }
  return node.type ? ownMembers(node.type) : [];
}

/**
 * Everything that users reach from an entry point, as `{ name, comment }`: its exports, the classes
 * and interfaces of ours that those extend or mention, and the members of all these.
 */
function publicItems(program, entry, folder) {
  const checker = program.getTypeChecker();
  const items = [];
  const seen = new Set();
  const resolve = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const declarationsOf = (symbol) =>
    (symbol.declarations ?? []).filter((it) =>
      path.resolve(it.getSourceFile().fileName).startsWith(folder + path.sep),
    );
  const commentOf = (symbol) => ts.displayPartsToString(symbol.getDocumentationComment(checker));

  function visitMembers(owner, declaration) {
    for (const member of ownMembers(declaration).filter((it) => !isHidden(it))) {
      // A getter and its setter are one symbol. A call signature has none.
      const comment = member.name
        ? commentOf(checker.getSymbolAtLocation(member.name))
        : (ts.getTextOfJSDocComment(member.jsDoc?.at(-1).comment) ?? '');
      items.push({ name: `${owner}.${member.name?.getText() ?? '()'}`, comment });
      visitMentions(member);
    }
  }

  // A class that is not exported still reaches users as a parameter or a result.
  function visitMentions(node) {
    const mentioned = ts.isTypeReferenceNode(node) && checker.getSymbolAtLocation(node.typeName);
    if (mentioned && resolve(mentioned).flags & ts.SymbolFlags.Class) visit(resolve(mentioned));
    ts.forEachChild(node, visitMentions);
  }

  function visit(symbol) {
    if (seen.has(symbol)) return;
    seen.add(symbol);
    for (const declaration of declarationsOf(symbol)) {
      visitMembers(symbol.name, declaration);
      for (const { types } of declaration.heritageClauses ?? []) {
        // Node's own types, such as Readable, are not in the program and have no symbol.
        const bases = types.flatMap((it) => checker.getSymbolAtLocation(it.expression) ?? []);
        bases.map(resolve).forEach(visit);
      }
      if (ts.isFunctionDeclaration(declaration)) visitMentions(declaration);
    }
  }

  const module = checker.getSymbolAtLocation(program.getSourceFile(entry));
  for (const exported of checker.getExportsOfModule(module)) {
    items.push({ name: exported.name, comment: commentOf(resolve(exported)) });
    visit(resolve(exported));
  }
  return items;
}

/** The text of each `@example` in a declaration file, as `{ line, text }`. */
function examplesIn(file) {
  const examples = [];
  const visit = (node) => {
    for (const tag of (node.jsDoc ?? []).flatMap((comment) => comment.tags ?? [])) {
      if (tag.tagName.text !== 'example') continue;
      const { line } = file.getLineAndCharacterOfPosition(tag.pos);
      examples.push({ line: line + 1, text: ts.getTextOfJSDocComment(tag.comment) ?? '' });
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return examples;
}

module.exports = { publicItems, examplesIn };
