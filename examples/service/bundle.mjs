import { build } from 'esbuild';

await build({
  entryPoints: ['src/main.ts'],
  outfile: 'bundle/main.mjs',
  bundle: true,
  platform: 'node',
  format: 'esm',
  // Native code cannot be bundled. Only SQLite needs it, and only before Node 24.15.
  external: ['@photostructure/sqlite'],
  // Fastify and pino are CommonJS, and an ES module has no `require` for them.
  banner: { js: "const require = (await import('node:module')).createRequire(import.meta.url);" },
});
