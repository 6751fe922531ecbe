// oxc's binary is an optional package. Where it is missing, the Babel inside jiti does oxc's two jobs, more slowly.
import type * as Oxc from 'oxc-transform';
import { toRunnerBody } from './babel-body.js';
import { assignFields, declareParameterFields } from './babel-fields.js';
import type { Babel, Node, Path } from './babel-types.js';
import { requireOwn } from './own-packages.js';

export type Compiler = Pick<typeof Oxc, 'transform' | 'moduleRunnerTransform'>;

interface Jiti {
  readonly options: { transform(options: object): { code: string; error?: Error & { pos?: number } } };
}

interface Job {
  /** Which of jiti's plugins run, by their keys. The others are there for jiti's own loader. */
  readonly plugins?: RegExp;
  /** jiti's Babel writes no source map, so this stands in for one. */
  readonly retainLines?: boolean;
  readonly ts?: boolean;
  readonly jsx?: object;
  /** Runs before them. */
  prepare(program: Path, babel: Babel): void;
}

const LANGUAGE = 'typescript|react-jsx|resource-management';
/** The two without a name are for metadata and for the decorators of parameters. */
const DECORATORS = 'proposal-decorators|base\\$[1-9]';
const METADATA = 'base\\$0';

const errorAt = (code: string, message: string, offset = 0): Oxc.OxcError =>
  ({ message, labels: [{ start: Buffer.byteLength(code.slice(0, offset)) }] }) as Oxc.OxcError;

function run(jiti: Jiti, source: string, { plugins, retainLines = false, ts, jsx, prepare }: Job) {
  const syntax = ['decoratorAutoAccessors', ...(ts ? [] : ['decorators-legacy'])];
  const { code, error } = jiti.options.transform({
    source,
    ts,
    jsx,
    filename: jsx ? '/source.tsx' : '/source.ts',
    retainLines,
    babel: {
      sourceType: 'unambiguous',
      highlightCode: false,
      parserOpts: { allowReturnOutsideFunction: true, allowAwaitOutsideFunction: true, plugins: syntax },
      plugins: [(babel: Babel) => ({ name: 'own', pre: ({ path }: { path: Path }) => prepare(path, babel) })],
      wrapPluginVisitorMethod: (key: string, _: string, visit: unknown) => (plugins?.test(key) ? visit : () => {}),
    },
  });
  if (!error) return { code, errors: [] };
  const message = error.message.replace(/^[^:]*: |(?: \(\d+:\d+\))?\n.*/gs, '');
  return { code: '', errors: [errorAt(source, message, error.pos)] };
}

/** As `verbatimModuleSyntax` does: each import that is not of types alone is run. */
function keepImports({ node }: Path, { types }: Babel): void {
  node.body = node.body.flatMap((statement: Node) =>
    statement.type === 'ImportDeclaration' && statement.importKind !== 'type'
      ? [types.importDeclaration([], types.cloneNode(statement.source)), statement]
      : statement,
  );
}

function transform(jiti: Jiti, code: string, options: Oxc.TransformOptions = {}): Oxc.TransformResult {
  const { lang = 'js', define, decorator: { legacy, emitDecoratorMetadata } = {} } = options;
  const helpersUsed: Record<string, string> = {};
  const faults: Oxc.OxcError[] = [];
  const visitor = {
    ReferencedIdentifier({ node, scope }: Path) {
      if (define && Object.hasOwn(define, node.name) && !scope.getBinding(node.name)) node.name = define[node.name];
    },
    Decorator(path: Path) {
      if (!legacy && !path.parent.type.startsWith('Class'))
        faults.push(
          errorAt(code, 'a parameter cannot have a standard decorator: set experimentalDecorators', path.node.start),
        );
      if (!legacy) return;
      Object.assign(helpersUsed, { decorate: 'babel' }, emitDecoratorMetadata && { decorateMetadata: 'babel' });
      if (path.parent.type !== 'ClassProperty' || path.parent.static) return;
      faults.push(errorAt(code, "a field's decorator is not supported without oxc's binary", path.node.start));
      path.remove();
    },
  };
  const keys = [LANGUAGE, ...(legacy ? [DECORATORS] : []), ...(legacy && emitDecoratorMetadata ? [METADATA] : [])];
  const result = run(jiti, code, {
    plugins: new RegExp(keys.join('|')),
    retainLines: options.sourcemap,
    ts: lang.startsWith('ts'),
    jsx: lang.endsWith('x') ? { runtime: 'automatic', ...Object(options.jsx) } : undefined,
    prepare(program, babel) {
      program.traverse(visitor);
      if (options.typescript?.onlyRemoveTypeImports) keepImports(program, babel);
      const withFields = options.assumptions?.setPublicClassFields ? assignFields : declareParameterFields;
      program.traverse({ Class: (path: Path) => withFields(path, babel) });
    },
  });
  return { ...result, helpersUsed, errors: [...faults, ...result.errors] };
}

function moduleRunnerTransform(jiti: Jiti, source: string): Oxc.ModuleRunnerTransformResult {
  let made: ReturnType<typeof toRunnerBody> = { head: '', deps: [], dynamicDeps: [] };
  const { code, errors } = run(jiti, source, {
    retainLines: true,
    prepare(program, babel) {
      made = toRunnerBody(program, babel);
    },
  });
  const { head, deps, dynamicDeps } = made;
  return { code: head + code, errors, deps, dynamicDeps };
}

export function loadBabel(near: string): Compiler {
  const { createJiti } = requireOwn<{ createJiti(from: string, options: object): Jiti }>('jiti', near);
  const jiti = createJiti(near, { fsCache: false });
  return {
    transform: (_, code, options) => transform(jiti, code, options ?? {}),
    moduleRunnerTransform: (_, code) => moduleRunnerTransform(jiti, code),
  };
}
