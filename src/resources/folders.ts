// Options that name folders: one, a list of them, or Zend's map from class prefixes to either.
import * as z from 'zod/mini';
import type { FileCheckContext } from '../contract/definition.js';
import type { Scope } from '../contract/scope.js';
import { text, texts } from './fields.js';

export const folders = z.union([text, texts, z.record(text, z.union([text, texts]))]);

/** Each folder, with its path below the option. */
export function foldersIn(value: unknown, path: readonly string[] = []): { folder: string; path: readonly string[] }[] {
  if (typeof value === 'string') return value === '' ? [] : [{ folder: value, path }];
  return Object.entries(value ?? {}).flatMap(([key, inner]) => foldersIn(inner, [...path, key]));
}

/** Everywhere that the folders of an option may lie, the winner last. */
export function placesOf(app: Scope, value: unknown): string[] {
  return foldersIn(value).flatMap(({ folder }) => app.searchPaths(folder).reverse());
}

export function expectFolders<Options>(context: FileCheckContext<Options>, option: keyof Options & string): void {
  for (const { folder, path } of foldersIn(context.options[option], [option]))
    context.expectPath(path, context.app.searchPaths(folder), 'folder');
}
