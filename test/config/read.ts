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
