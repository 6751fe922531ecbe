import { execFile } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { project, ROOT } from '../project.js';

export type Files = Record<string, string>;

export const tsconfig = (compilerOptions: object, rest = {}) => ({
  'tsconfig.json': JSON.stringify({ compilerOptions, ...rest }),
});

const WITHOUT_OXC = `const Module = require('node:module'), { require: original } = Module.prototype;
  Module.prototype.require = function (name) {
    return original.call(this, name.startsWith('@oxc-transform/') ? 'left-out' : name);
  };`;

/** An ES package with Bootwright installed, and `typescript` if asked for. `oxc` says whether that has its binary. */
export function installed(files: Files, { typescript = false, oxc = true } = {}) {
  const made = project({ 'package.json': '{ "type": "module" }', ...files });
  symlinkSync(ROOT, made.path('node_modules/bootwright'));
  if (typescript) symlinkSync(join(ROOT, 'node_modules/typescript'), made.path('node_modules/typescript'));
  const flags = ['--require', join(ROOT, 'test/harness/cache-typescript.cjs')];
  if (!oxc) flags.push('--require', made.write('without-oxc.cjs', WITHOUT_OXC));
  const node = (...args: string[]) =>
    new Promise<string>((resolve) =>
      execFile(process.execPath, [...flags, ...args], { cwd: made.root }, (_, stdout, stderr) =>
        resolve((stdout + stderr).replaceAll(`${made.root}/`, '').trim()),
      ),
    );
  /** All that a program prints, which has `load` for `importFile`. */
  const run = (code: string) =>
    node(made.write('main.mjs', `import { importFile as load, createApplication } from 'bootwright';\n${code}`));
  const show = (file = 'a.ts') =>
    run(`await load('${file}').then((a) => console.log(JSON.stringify(a.default)), (e) => console.log(e.message));`);
  return { ...made, node, run, show };
}

/** What tsc makes of the whole project, as files in `out`. */
export function compiled(files: Files, options: object): Files {
  const { root, path } = project({ 'package.json': '{ "type": "module" }', ...files });
  const settings = { module: 'esnext', moduleResolution: 'bundler', noLib: true, types: [], ...options };
  const names = Object.keys(files).flatMap((name) => (/^(?!node_modules).*\.[cm]?tsx?$/.test(name) ? path(name) : []));
  const output: Files = {};
  ts.createProgram(names, ts.convertCompilerOptionsFromJson(settings, root).options).emit(undefined, (name, text) => {
    output[`out${name.slice(root.length)}`] = text;
  });
  return output;
}
