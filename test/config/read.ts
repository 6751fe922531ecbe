import { type LoadOptions, loadConfig } from 'bootwright';
import { project, rejection } from '../project.js';

/** Loads these files as layers, in the order given. */
export function load(environment: string, files: Record<string, string | Buffer>, options: LoadOptions = {}) {
  const { path } = project(files);
  return loadConfig(environment, Object.keys(files).map(path), {
    constants: { APPLICATION_PATH: '/app' },
    env: {},
    ...options,
  });
}

export async function treeOf(name: string, text: string | Buffer, options?: LoadOptions) {
  return (await load('production', { [name]: text }, options)).tree;
}

export async function errorOf(name: string, text: string | Buffer) {
  const { diagnostics } = await rejection(load('production', { [name]: text }));
  return diagnostics.find(({ severity }) => severity === 'error');
}

/** The tree of one file, and its warnings as `line code`. */
export async function outcomeOf(
  name: string,
  text: string | Buffer,
  options?: LoadOptions,
  environment = 'production',
) {
  const { tree, diagnostics } = await load(environment, { [name]: text }, options);
  return [tree, ...diagnostics.map(({ line, code }) => `${line} ${code}`)];
}
