// Where oxc has no binary, the parser and the checker of `typescript` say which variable a name stands for.
import type TypeScript from 'typescript';
import type { Tsc } from './compilers.js';

export interface ParsedCode {
  readonly tree: TypeScript.SourceFile;
  /** Returns `undefined` if the code does not declare the variable. */
  declarationOf(variable: TypeScript.Identifier): TypeScript.Node | undefined;
}

export function parseWithScopes(ts: Tsc, code: string): ParsedCode {
  const tree = ts.createSourceFile('source.ts', code, ts.ScriptTarget.Latest, true);
  const options = { noLib: true, noResolve: true, types: [] };
  const host = { ...ts.createCompilerHost(options), getSourceFile: () => tree };
  const checker = ts.createProgram([tree.fileName], options, host).getTypeChecker();
  const meaning = ts.SymbolFlags.Value | ts.SymbolFlags.ExportValue | ts.SymbolFlags.Alias;
  return {
    tree,
    declarationOf: (variable) => checker.resolveName(variable.text, variable, meaning, false)?.declarations?.[0],
  };
}

/** An identifier may also be the name of a declaration, a property or a label. */
export function readsVariable(ts: Tsc, node: TypeScript.Node): node is TypeScript.Identifier {
  if (!ts.isIdentifier(node)) return false;
  const isName = ['name', 'propertyName', 'label'].some((key) => Reflect.get(node.parent, key) === node);
  return !isName || ts.isShorthandPropertyAssignment(node.parent);
}

export function freeNamesByTsc(ts: Tsc, code: string, names: readonly string[]): string[] {
  const { tree, declarationOf } = parseWithScopes(ts, code);
  const free = new Set<string>();
  const visit = (node: TypeScript.Node): void => {
    if (readsVariable(ts, node) && names.includes(node.text) && !declarationOf(node)) free.add(node.text);
    ts.forEachChild(node, visit);
  };
  visit(tree);
  return names.filter((name) => free.has(name));
}
