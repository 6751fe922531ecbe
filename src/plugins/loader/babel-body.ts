import type { Babel, Node, Path } from './babel-types.js';
import { DEFAULT, DYNAMIC_IMPORT, EXPORT_ALL, EXPORTS, IMPORT, IMPORT_META } from './body-names.js';

const quoted = JSON.stringify;
const nameOf = (node: Node): string => node.name ?? node.value;
const memberOf = (owner: string, name: string): string =>
  /^[a-z_$][\w$]*$/i.test(name) ? `${owner}.${name}` : `${owner}[${quoted(name)}]`;

/** The name that a specifier takes from another module. Nothing stands for all of that. */
function takenBy({ type, imported, local }: Node): string | undefined {
  if (type.includes('Namespace')) return undefined;
  return type === 'ImportDefaultSpecifier' ? 'default' : nameOf(imported ?? local);
}

/**
 * Makes a module the body of a function, in the form of oxc's `moduleRunnerTransform`. `head` goes before it,
 * on its first line. Babel prints an identifier's name unchecked, so a name may be an expression.
 */
export function toRunnerBody(program: Path, { types: t }: Babel) {
  const deps: string[] = [];
  const dynamicDeps: string[] = [];
  const imports: string[] = [];
  const locals = new Map<string, string>();
  const exported = new Map<string, string>();

  function takeImport({ type, source, specifiers = [] }: Node): void {
    const binding = `__vite_ssr_import_${deps.push(source.value) - 1}__`;
    const names = specifiers.flatMap((specifier: Node) => takenBy(specifier) ?? []);
    const list = names.length > 0 ? `, { importedNames: ${quoted(names)} }` : '';
    imports.push(`const ${binding} = await ${IMPORT}(${quoted(source.value)}${list});`);
    if (type === 'ExportAllDeclaration') imports.push(`${EXPORT_ALL}(${binding});`);
    for (const specifier of specifiers) {
      const name = takenBy(specifier);
      const value = name === undefined ? binding : memberOf(binding, name);
      if (specifier.exported) exported.set(nameOf(specifier.exported), value);
      else locals.set(specifier.local.name, value);
    }
  }

  function withoutExport(statement: Node): Node | [] {
    const { type, declaration, specifiers } = statement;
    if (type === 'ExportDefaultDeclaration') {
      const isNamed = t.isDeclaration(declaration) && declaration.id;
      exported.set('default', isNamed ? declaration.id.name : DEFAULT);
      if (isNamed) return declaration;
      return t.variableDeclaration('const', [t.variableDeclarator(t.identifier(DEFAULT), t.toExpression(declaration))]);
    }
    if (type !== 'ExportNamedDeclaration') return statement;
    for (const { local, exported: as } of specifiers) exported.set(nameOf(as), locals.get(local.name) ?? local.name);
    for (const name of Object.keys(t.getOuterBindingIdentifiers(declaration ?? []))) exported.set(name, name);
    return declaration ?? [];
  }

  program.traverse({
    Import({ parent }: Path) {
      if (t.isStringLiteral(parent.arguments[0])) dynamicDeps.push(parent.arguments[0].value);
      parent.callee = t.identifier(DYNAMIC_IMPORT);
    },
    MetaProperty(path: Path) {
      if (path.node.meta.name === 'import') path.replaceWith(t.identifier(IMPORT_META));
    },
    // Without its spelling, a text is printed in double quotes.
    StringLiteral({ node }: Path) {
      node.extra = undefined;
    },
  });
  const { node, scope } = program;
  for (const statement of node.body) if (statement.source) takeImport(statement);
  node.body = node.body.filter((statement: Node) => !statement.source).flatMap(withoutExport);
  node.interpreter = null;
  for (const [local, value] of locals) {
    for (const { node, key } of scope.getBinding(local)?.referencePaths ?? [])
      node.name = key === 'callee' ? `(0, ${value})` : value;
  }
  const getters = [...exported].map(
    ([name, value]) =>
      `Object.defineProperty(${EXPORTS}, ${quoted(name)}, { enumerable: true, configurable: true, get() { return ${value}; } });`,
  );
  return { head: [...getters, ...imports].join(''), deps, dynamicDeps };
}
