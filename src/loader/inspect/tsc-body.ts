// What is otherwise oxc's work on JavaScript, done with the parser and the scopes of `typescript`.
import { encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type TypeScript from 'typescript';
import { after } from '../compile/layout.js';
import { DEFAULT, DYNAMIC_IMPORT, EXPORT_ALL, EXPORTS, IMPORT, IMPORT_META } from './body-names.js';
import type { Tsc } from './compilers.js';
import type { Body } from './pass.js';

type Node = TypeScript.Node;

/** A piece of the output, with the offset in the input that it stands for. */
type Piece = readonly [text: string, offset?: number];

const quoted = JSON.stringify;
const memberOf = (owner: string, name: string): string =>
  /^[a-z_$][\w$]*$/i.test(name) ? `${owner}.${name}` : `${owner}[${quoted(name)}]`;

/** `declarationOf` gives nothing for a node that reads no variable, and `null` for a variable that is not declared. */
function parse(ts: Tsc, code: string) {
  const tree = ts.createSourceFile('source.ts', code, ts.ScriptTarget.Latest, true);
  const options = { noLib: true, noResolve: true, types: [] };
  const host = { ...ts.createCompilerHost(options), getSourceFile: () => tree };
  const checker = ts.createProgram([tree.fileName], options, host).getTypeChecker();
  const declarationOf = (node: Node): Node | null | undefined => {
    if (!ts.isIdentifier(node)) return undefined;
    const isName = ['name', 'propertyName', 'label'].some((key) => Reflect.get(node.parent, key) === node);
    if (isName && !ts.isShorthandPropertyAssignment(node.parent)) return undefined;
    const meaning = ts.SymbolFlags.Value | ts.SymbolFlags.ExportValue | ts.SymbolFlags.Alias;
    return checker.resolveName(node.text, node, meaning, false)?.declarations?.[0] ?? null;
  };
  return { tree, declarationOf };
}

export function freeNamesByTsc(ts: Tsc, code: string, names: readonly string[]): string[] {
  const { tree, declarationOf } = parse(ts, code);
  const free = new Set<string>();
  const visit = (node: Node): void => {
    if (ts.isIdentifier(node) && names.includes(node.text) && declarationOf(node) === null) free.add(node.text);
    ts.forEachChild(node, visit);
  };
  visit(tree);
  return names.filter((name) => free.has(name));
}

/** The names that a statement binds or passes on, each with the name that it takes. Nothing stands for a whole module. */
function namesIn(ts: Tsc, statement: Node): { node: Node; name: string; taken?: string }[] {
  const names: ReturnType<typeof namesIn> = [];
  const visit = (node: Node): void => {
    if (ts.isImportClause(node) && node.name) names.push({ node, name: node.name.text, taken: 'default' });
    if (ts.isNamespaceImport(node) || ts.isNamespaceExport(node)) names.push({ node, name: node.name.text });
    else if (ts.isImportSpecifier(node) || ts.isExportSpecifier(node))
      names.push({ node, name: node.name.text, taken: (node.propertyName ?? node.name).text });
    else ts.forEachChild(node, visit);
  };
  visit(statement);
  return names;
}

function declaredBy(ts: Tsc, node: Node): string[] {
  if (ts.isIdentifier(node)) return [node.text];
  const inner = ts.isVariableStatement(node)
    ? node.declarationList.declarations
    : (Reflect.get(node, 'elements') as readonly Node[] | undefined);
  const name = Reflect.get(node, 'name') as Node | undefined;
  return (inner ?? (name ? [name] : [])).flatMap((one) => declaredBy(ts, one));
}

function join(tree: TypeScript.SourceFile, pieces: readonly Piece[]): Pick<Body, 'code' | 'map'> {
  const lines: SourceMapSegment[][] = [];
  let at = { line: 0, column: 0 };
  for (const [text, offset] of pieces) {
    while (lines.length <= at.line) lines.push([]);
    const from = offset === undefined ? undefined : tree.getLineAndCharacterOfPosition(offset);
    if (from) lines[at.line]?.push([at.column, 0, from.line, from.character]);
    at = after(at, text);
  }
  return { code: pieces.map(([text]) => text).join(''), map: { mappings: encode(lines) } };
}

/** In the form that oxc's `moduleRunnerTransform` gives: getters for the exports, then the imports, then the rest. */
export function toBodyByTsc(ts: Tsc, code: string): Body {
  const { tree, declarationOf } = parse(ts, code);
  const [deps, dynamicDeps]: [string[], string[]] = [[], []];
  const [imports, rest]: [Piece[], Piece[]] = [[], []];
  const imported = new Map<Node | string, string>();
  const exported = new Map<string, string>();
  let copied = 0;

  function takeImport(statement: Node, specifier: TypeScript.StringLiteral): void {
    const binding = `__vite_ssr_import_${deps.push(specifier.text) - 1}__`;
    const names = namesIn(ts, statement);
    const taken = names.flatMap((one) => one.taken ?? []);
    const list = taken.length > 0 ? `, { importedNames: ${quoted(taken)} }` : '';
    const isExport = ts.isExportDeclaration(statement);
    imports.push(
      [`const ${binding} = await ${IMPORT}(`],
      [quoted(specifier.text), specifier.getStart()],
      [`${list});\n`],
    );
    if (isExport && !statement.exportClause) imports.push([`${EXPORT_ALL}(${binding});\n`]);
    for (const { node, name, taken } of names) {
      const value = taken === undefined ? binding : memberOf(binding, taken);
      if (isExport) exported.set(name, value);
      else imported.set(node, value).set(name, value);
    }
  }

  /** Copies the input as far as `start`, and puts `text` in place of what lies between there and `end`. */
  function replace(start: number, end: number, text: string): void {
    if (start > copied) rest.push([code.slice(copied, start), copied]);
    if (text) rest.push([text, start]);
    copied = Math.max(copied, end);
  }

  function replacementOf(node: Node): string | undefined {
    const { parent } = node;
    if (ts.isStringLiteral(node)) return quoted(node.text);
    if (ts.isMetaProperty(node)) return node.keywordToken === ts.SyntaxKind.ImportKeyword ? IMPORT_META : undefined;
    if (node.kind === ts.SyntaxKind.ImportKeyword && ts.isCallExpression(parent)) {
      const [first] = parent.arguments;
      if (first && ts.isStringLiteralLike(first)) dynamicDeps.push(first.text);
      return DYNAMIC_IMPORT;
    }
    const value = ts.isIdentifier(node) && imported.has(node.text) && imported.get(declarationOf(node) ?? node);
    if (!value) return undefined;
    if (ts.isShorthandPropertyAssignment(parent) && parent.name === node) return `${node.getText()}: ${value}`;
    return ts.isCallExpression(parent) && parent.expression === node ? `(0, ${value})` : value;
  }

  function visit(node: Node): void {
    const [start, text] = [node.getStart(), replacementOf(node)];
    if (start < copied && node.end <= copied) return;
    replace(start, text === undefined ? start : node.end, text ?? '');
    if (text === undefined) ts.forEachChild(node, visit);
  }

  function takeExport(statement: TypeScript.Statement): void {
    const modifiers = ts.canHaveModifiers(statement) ? (ts.getModifiers(statement) ?? []) : [];
    const [first, second] = modifiers;
    const isDefault = second?.kind === ts.SyntaxKind.DefaultKeyword;
    const names = declaredBy(ts, statement);
    const start = statement.getStart();
    if (ts.isExportAssignment(statement) || (isDefault && names.length === 0)) {
      exported.set('default', DEFAULT);
      replace(
        start,
        ts.isExportAssignment(statement) ? statement.expression.pos : (second as Node).end,
        `const ${DEFAULT} =`,
      );
      ts.forEachChild(statement, visit);
      replace(statement.end, statement.end, ';');
      return;
    }
    if (first?.kind === ts.SyntaxKind.ExportKeyword) {
      for (const name of names) exported.set(isDefault ? 'default' : name, name);
      replace(start, (isDefault ? second : first).end + ' '.length, '');
    }
    visit(statement);
  }

  for (const statement of tree.statements) {
    const specifier = Reflect.get(statement, 'moduleSpecifier') as TypeScript.StringLiteral | undefined;
    if (specifier) takeImport(statement, specifier);
  }
  for (const statement of tree.statements) {
    if (ts.isExportDeclaration(statement) && !statement.moduleSpecifier)
      for (const { name, taken = name } of namesIn(ts, statement)) exported.set(name, imported.get(taken) ?? taken);
    if (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement))
      replace(statement.getStart(), statement.end, '');
    else takeExport(statement);
  }
  replace(code.length, code.length, '');
  const getters = [...exported].map(
    ([name, value]): Piece => [
      `Object.defineProperty(${EXPORTS}, ${quoted(name)}, { enumerable: true, configurable: true, get() { return ${value}; } });\n`,
    ],
  );
  return { ...join(tree, [...getters, ...imports, ...rest]), deps, dynamicDeps };
}
