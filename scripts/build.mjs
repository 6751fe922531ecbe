// Bundles src into dist. Start-up pays for every file it opens, so all that `import 'bootwright'` needs is one chunk.
import { execSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import { transform } from 'esbuild';
import { rollup } from 'rollup';
import { minify } from 'terser';

/**
 * Shaken down to the parts in use, these load many times faster than from node_modules. The other two also ship their
 * Node builds in forms that an application's bundler cannot follow.
 */
const BUNDLED = ['zod', 'yaml', 'jsonc-parser'];
/** Small modules that are wanted together. Rollup would give each a file of its own. */
const GROUPS = {
  options: /zod.v4.(?!.*(?:json-schema|locales))|resources.(?:fields|choices|servers|time-zone|folders)\.ts$/,
  checking: /application.validate\.ts$|tooling.(?:survey|validate-config)\.ts$/,
  scripts: /view.(?:options|own-helpers|returned|scripts)\.ts$/,
};
const INDEX = resolve('src/index.ts');

const typescript = {
  name: 'typescript',
  transform: async (code, id) =>
    id.endsWith('.ts') ? (await transform(code, { loader: 'ts', target: 'node20' })).code : null,
};

/**
 * `import … from 'node:fs'` makes Node evaluate every lazy member of that module, which loads its streams and promises
 * and costs more than all of Bootwright. Node 21 and early 22 lack `getBuiltinModule`.
 */
const lazyBuiltIns = {
  name: 'lazy-built-ins',
  renderChunk(code) {
    const rewritten = code.replace(
      /^import (\{[^}]*\}) from '(node:\w+)';$|^import '(node:[\w/]+)';$/gm,
      (_, names, id) => (id ? `const ${names.replaceAll(' as ', ': ')} = nodeModule('${id}');` : ''),
    );
    const getter = `import { createRequire as requireAt } from 'node:module';
const nodeModule = process.getBuiltinModule ?? requireAt(process.execPath);\n`;
    return rewritten.includes('nodeModule(') ? rewritten.replace(/^(#!.*\n)?/, `$1${getter}`) : rewritten;
  },
};

/** Zod shares its settings and descriptions through `globalThis`. The bundled copy keeps its own, and adds no global. */
const privateZod = {
  name: 'private-zod',
  transform: (code, id) =>
    /zod.v4.core.(?:core|registries)\.js$/.test(id)
      ? `const shared = {};\n${code.replaceAll('globalThis', 'shared')}`
      : null,
};

/** Parsing is most of a cold start. Names stay, for stack traces, and lines are short, since Node prints one. */
const shrink = {
  name: 'shrink',
  async renderChunk(code) {
    const format = { ascii_only: true, max_line_len: 160, comments: false };
    return (await minify(code, { module: true, compress: false, keep_classnames: true, keep_fnames: true, format }))
      .code;
  },
};

/** The CommonJS build must hand its own classes to the files that it loads, not those of the ES build. */
const requireSelf = {
  name: 'require-self',
  renderChunk: (code) => code.replace('import(PACKAGE)', 'Promise.resolve().then(() => require(PACKAGE))'),
};

function chunksOf() {
  let core;
  return (id, { getModuleInfo }) => {
    if (!core) {
      core = new Set([INDEX]);
      for (const module of core) for (const imported of getModuleInfo(module).importedIds) core.add(imported);
    }
    if (id === INDEX) return undefined;
    return core.has(id) || id.endsWith('common-js.ts')
      ? 'core'
      : Object.keys(GROUPS).find((name) => GROUPS[name].test(id));
  };
}

async function build(input, output) {
  const bundle = await rollup({
    input,
    external: (id) =>
      /^[\w@]/.test(id) && !id.startsWith('src/') && !BUNDLED.includes(id.split('/')[0]) && !/^[A-Z]:/i.test(id),
    plugins: [typescript, privateZod, nodeResolve({ extensions: ['.ts', '.js'] })],
    onwarn: (warning, warn) =>
      warning.id?.includes('node_modules') || warning.code === 'CIRCULAR_DEPENDENCY' || warn(warning),
  });
  await bundle.write({
    manualChunks: chunksOf(),
    onlyExplicitManualChunks: true,
    hoistTransitiveImports: false,
    ...output,
  });
}

rmSync('dist', { recursive: true, force: true });
await build(
  { index: 'src/index.ts', cli: 'src/cli/main.ts' },
  { dir: 'dist', chunkFileNames: 'chunks/[name].js', plugins: [lazyBuiltIns, shrink] },
);
chmodSync('dist/cli.js', 0o755);
const licenceOf = (name) => {
  const file = readdirSync(`node_modules/${name}`).find((entry) => entry.startsWith('LICENSE'));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
};
writeFileSync('dist/BUNDLED-LICENSES.txt', BUNDLED.map(licenceOf).join('\n\n'));
// Only for the releases of Node that cannot `require` an ES module. The others get the one copy above.
await build(
  { index: 'src/index.ts' },
  {
    dir: 'dist/cjs',
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name].cjs',
    plugins: [requireSelf],
  },
);

if (!process.argv.includes('--no-types')) {
  execSync('npx tsc', { stdio: 'inherit' });
  cpSync('dist/types', 'dist/cjs/types', { recursive: true });
  writeFileSync('dist/cjs/types/package.json', '{ "type": "commonjs" }\n');
}
