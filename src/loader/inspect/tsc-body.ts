// Where oxc has no binary, `typescript` turns a module into the body of a function. The result has the form of oxc's
// `moduleRunnerTransform`: getters for the exports, then the imports, then the rest.
import { encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type TypeScript from 'typescript';
import { DEFAULT, DYNAMIC_IMPORT, EXPORT_ALL, EXPORTS, IMPORT, IMPORT_META } from './body-names.js';
import type { Tsc } from './compilers.js';
import { type Body, type Pass, positionAfter } from './pass.js';
import { type ParsedCode, parseWithScopes, readsVariable } from './tsc-scopes.js';

type Node = TypeScript.Node;

/** A piece of the output, with the offset in the input that it stands for. */
interface Piece {
  readonly text: string;
  readonly offset?: number;
}

/** A name that an `import` binds, or that an `export` passes on. */
interface Binding {
  readonly node: Node;
  readonly name: string;
  /** The value has this name where it comes from. A whole module has none. */
  readonly original?: string;
}

/** One module while it is being rewritten. */
interface Draft extends ParsedCode {
  readonly ts: Tsc;
  readonly deps: string[];
  readonly dynamicDeps: string[];
  /** This holds the code that reads each imported value, both by its name and by its declaration. */
  readonly imported: Map<string | Node, string>;
  /** This holds the code that reads each exported value, by the name of the export. */
  readonly exported: Map<string, string>;
  readonly imports: Piece[];
  readonly rest: Piece[];
  /** The input before this offset has been dealt with. */
  copiedTo: number;
}

const quoted = JSON.stringify;

function memberOf(owner: string, name: string): string {
  return /^[a-z_$][\w$]*$/i.test(name) ? `${owner}.${name}` : `${owner}[${quoted(name)}]`;
}

function bindingsIn(ts: Tsc, statement: Node): Binding[] {
  const bindings: Binding[] = [];
  const visit = (node: Node): void => {
    if (ts.isImportClause(node) && node.name) bindings.push({ node, name: node.name.text, original: 'default' });
    if (ts.isNamespaceImport(node) || ts.isNamespaceExport(node)) bindings.push({ node, name: node.name.text });
    else if (ts.isImportSpecifier(node) || ts.isExportSpecifier(node))
      bindings.push({ node, name: node.name.text, original: (node.propertyName ?? node.name).text });
    else ts.forEachChild(node, visit);
  };
  visit(statement);
  return bindings;
}

/** Returns the names that a declaration makes, also those inside a pattern such as `{ a, b: [c] }`. */
function namesDeclaredBy(ts: Tsc, node: Node): string[] {
  if (ts.isIdentifier(node)) return [node.text];
  const parts = ts.isVariableStatement(node)
    ? node.declarationList.declarations
    : (Reflect.get(node, 'elements') as readonly Node[] | undefined);
  if (parts) return parts.flatMap((part) => namesDeclaredBy(ts, part));
  const name = Reflect.get(node, 'name') as Node | undefined;
  return name ? namesDeclaredBy(ts, name) : [];
}

/** Writes the call for an `import … from` or an `export … from`, and notes the names that it brings. */
function addImport(draft: Draft, statement: Node, specifier: TypeScript.StringLiteral): void {
  const { ts, deps, imports, imported, exported } = draft;
  const module = `__vite_ssr_import_${deps.length}__`;
  deps.push(specifier.text);
  const bindings = bindingsIn(ts, statement);
  const originals = bindings.flatMap(({ original }) => original ?? []);
  const list = originals.length > 0 ? `, { importedNames: ${quoted(originals)} }` : '';
  imports.push(
    { text: `const ${module} = await ${IMPORT}(` },
    { text: quoted(specifier.text), offset: specifier.getStart() },
    { text: `${list});\n` },
  );
  const isExport = ts.isExportDeclaration(statement);
  if (isExport && !statement.exportClause) imports.push({ text: `${EXPORT_ALL}(${module});\n` });
  for (const { node, name, original } of bindings) {
    const value = original === undefined ? module : memberOf(module, original);
    if (isExport) exported.set(name, value);
    else imported.set(node, value).set(name, value);
  }
}

/** Copies the input as far as `start`, and puts `text` in place of what lies between there and `end`. */
function replaceRange(draft: Draft, start: number, end: number, text = ''): void {
  const { tree, rest, copiedTo } = draft;
  if (start > copiedTo) rest.push({ text: tree.text.slice(copiedTo, start), offset: copiedTo });
  if (text) rest.push({ text, offset: start });
  draft.copiedTo = Math.max(copiedTo, end);
}

/** Returns the code that stands for a read of an imported name, or `undefined` if the node is none. */
function importedValueAt({ ts, imported, declarationOf }: Draft, node: Node): string | undefined {
  if (!readsVariable(ts, node) || !imported.has(node.text)) return undefined;
  const declaration = declarationOf(node);
  const value = declaration && imported.get(declaration);
  if (!value) return undefined;
  const { parent } = node;
  if (ts.isShorthandPropertyAssignment(parent) && parent.name === node) return `${node.getText()}: ${value}`;
  // An imported function gets no `this`.
  return ts.isCallExpression(parent) && parent.expression === node ? `(0, ${value})` : value;
}

/** Returns `undefined` if the node stays as it is written. */
function replacementOf(draft: Draft, node: Node): string | undefined {
  const { ts } = draft;
  if (ts.isStringLiteral(node)) return quoted(node.text);
  if (ts.isMetaProperty(node)) return node.keywordToken === ts.SyntaxKind.ImportKeyword ? IMPORT_META : undefined;
  if (node.kind === ts.SyntaxKind.ImportKeyword && ts.isCallExpression(node.parent)) {
    const [specifier] = node.parent.arguments;
    if (specifier && ts.isStringLiteralLike(specifier)) draft.dynamicDeps.push(specifier.text);
    return DYNAMIC_IMPORT;
  }
  return importedValueAt(draft, node);
}

/** Each node begins a piece of its own, so that the source map leads back to it. */
function copyNode(draft: Draft, node: Node): void {
  const start = node.getStart();
  if (start < draft.copiedTo && node.end <= draft.copiedTo) return;
  const replacement = replacementOf(draft, node);
  replaceRange(draft, start, replacement ? node.end : start, replacement);
  if (!replacement) draft.ts.forEachChild(node, (child) => copyNode(draft, child));
}

/** Makes a constant of a default export that has no name. Its value begins at `valueStart`. */
function copyUnnamedDefault(draft: Draft, statement: Node, valueStart: number): void {
  draft.exported.set('default', DEFAULT);
  replaceRange(draft, statement.getStart(), valueStart, `const ${DEFAULT} =`);
  draft.ts.forEachChild(statement, (child) => copyNode(draft, child));
  replaceRange(draft, statement.end, statement.end, ';');
}

/** Copies a statement without any `export` or `export default` before it, and notes what that exports. */
function copyStatement(draft: Draft, statement: TypeScript.Statement): void {
  const { ts, exported } = draft;
  const [first, second] = (ts.canHaveModifiers(statement) && ts.getModifiers(statement)) || [];
  const isDefault = second?.kind === ts.SyntaxKind.DefaultKeyword;
  const names = namesDeclaredBy(ts, statement);
  if (isDefault && names.length === 0) {
    copyUnnamedDefault(draft, statement, second.end);
    return;
  }
  if (first?.kind === ts.SyntaxKind.ExportKeyword) {
    for (const name of names) exported.set(isDefault ? 'default' : name, name);
    const lastKeyword = isDefault ? second : first;
    replaceRange(draft, statement.getStart(), lastKeyword.end + ' '.length);
  }
  copyNode(draft, statement);
}

function addStatement(draft: Draft, statement: TypeScript.Statement): void {
  const { ts, imported, exported } = draft;
  if (ts.isExportDeclaration(statement) && !statement.moduleSpecifier) {
    for (const { name, original = name } of bindingsIn(ts, statement))
      exported.set(name, imported.get(original) ?? original);
  }
  if (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement))
    replaceRange(draft, statement.getStart(), statement.end);
  else if (ts.isExportAssignment(statement)) copyUnnamedDefault(draft, statement, statement.expression.pos);
  else copyStatement(draft, statement);
}

function getterOf(name: string, value: string): Piece {
  const descriptor = `{ enumerable: true, configurable: true, get() { return ${value}; } }`;
  return { text: `Object.defineProperty(${EXPORTS}, ${quoted(name)}, ${descriptor});\n` };
}

function joinPieces(tree: TypeScript.SourceFile, pieces: readonly Piece[]): Pass {
  const lines: SourceMapSegment[][] = [];
  let at = { line: 0, column: 0 };
  for (const { text, offset } of pieces) {
    while (lines.length <= at.line) lines.push([]);
    if (offset !== undefined) {
      const { line, character } = tree.getLineAndCharacterOfPosition(offset);
      lines[at.line]?.push([at.column, 0, line, character]);
    }
    at = positionAfter(at, text);
  }
  return { code: pieces.map(({ text }) => text).join(''), map: { mappings: encode(lines) } };
}

export function toBodyByTsc(ts: Tsc, code: string): Body {
  const draft: Draft = {
    ...parseWithScopes(ts, code),
    ts,
    deps: [],
    dynamicDeps: [],
    imported: new Map(),
    exported: new Map(),
    imports: [],
    rest: [],
    copiedTo: 0,
  };
  const { tree, deps, dynamicDeps } = draft;
  // The imports come first, since a statement above one may read its names.
  for (const statement of tree.statements) {
    const specifier = Reflect.get(statement, 'moduleSpecifier') as TypeScript.StringLiteral | undefined;
    if (specifier) addImport(draft, statement, specifier);
  }
  for (const statement of tree.statements) addStatement(draft, statement);
  replaceRange(draft, code.length, code.length);
  const getters = [...draft.exported].map(([name, value]) => getterOf(name, value));
  return { ...joinPieces(tree, [...getters, ...draft.imports, ...draft.rest]), deps, dynamicDeps };
}
