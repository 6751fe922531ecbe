// Bundles src into dist. Start-up pays for every file it opens, so all that `import 'bootwright'` needs is one chunk.
import { execSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import { transform } from 'esbuild';
import { rollup } from 'rollup';

/** Shaken down to the parts in use, these load many times faster than from node_modules. */
const BUNDLED = /^zod(\/|$)/;

const typescript = {
  name: 'typescript',
  transform: async (code, id) =>
    id.endsWith('.ts') ? (await transform(code, { loader: 'ts', target: 'node20' })).code : null,
};

rmSync('dist', { recursive: true, force: true });
const bundle = await rollup({
  input: { index: 'src/index.ts', cli: 'src/cli/main.ts' },
  external: (id) => /^[\w@]/.test(id) && !id.startsWith('src/') && !BUNDLED.test(id),
  plugins: [typescript, nodeResolve({ extensions: ['.ts', '.js'] })],
  onwarn: (warning, warn) =>
    warning.id?.includes('node_modules') || warning.code === 'CIRCULAR_DEPENDENCY' || warn(warning),
});
await bundle.write({ dir: 'dist', chunkFileNames: 'chunks/[name].js' });
chmodSync('dist/cli.js', 0o755);
if (!process.argv.includes('--no-types')) execSync('npx tsc', { stdio: 'inherit' });
