import { readFileSync } from 'node:fs';
import { compileFunction } from 'node:vm';
import { decode } from '../../config/decode.js';
import { declaredFormatOf, isTypeScript } from '../files/manifest.js';
import { remembered } from '../files/memory.js';
import { type Project, projectOf } from '../files/tsconfig.js';
import { EXPORTS, IMPORT, IMPORT_META } from './body-names.js';
import { oxcFor, tscFor } from './compilers.js';
import { freeNamesByOxc, toBodyByOxc, transformByOxc } from './oxc.js';
import type { Body, Pass, Written } from './pass.js';
import { transformByTsc } from './tsc.js';
import { freeNamesByTsc, toBodyByTsc } from './tsc-body.js';

/** What the quickest compiler makes of a file: enough to choose its loader. Nothing of it has run. */
export interface Source extends Written {
  /** As JavaScript, with its imports and exports. */
  readonly plain: Pass;
  readonly body: Body;
  readonly hasModuleSyntax: boolean;
}

/** `project` may have other options than the file's own, to see what they would change. */
export function transformWith(written: Written, project: Project): Pass {
  const oxc = oxcFor(written.file);
  return oxc ? transformByOxc(oxc, written, project) : transformByTsc(written, project);
}

export function toBody(file: string, { code }: Pass): Body {
  const oxc = oxcFor(file);
  return oxc ? toBodyByOxc(oxc, file, code) : toBodyByTsc(tscFor(file), code.replace(/^#!/, '//'));
}

/** Those of `names` that JavaScript reads and does not declare. */
export function freeNamesIn(file: string, code: string, names: readonly string[]): string[] {
  if (names.length === 0) return [];
  const oxc = oxcFor(file);
  return oxc ? freeNamesByOxc(oxc, code, names) : freeNamesByTsc(tscFor(file), code, names);
}

/** tsc also reads UTF-16, if it has a byte-order mark. */
export function readText(file: string): string {
  const bytes = readFileSync(file);
  return Number(bytes[0]) >= 0xfe ? decode(bytes).text : bytes.toString().replace(/^\uFEFF/, '');
}

export const sourceOf = remembered((file): Source => {
  const text = readText(file);
  const plain = transformWith({ file, text }, projectOf(file));
  const body = toBody(file, plain);
  const hasModuleSyntax = [IMPORT, EXPORTS, IMPORT_META].some((name) => body.code.includes(name));
  return { file, text, plain, body, hasModuleSyntax };
});

/** The values that a file exports by name. */
export function exportedNamesOf(file: string): string[] {
  const getters = sourceOf(file).body.code.matchAll(new RegExp(`\\(${EXPORTS}, "([^"]*)"`, 'g'));
  return [...getters].map(([, name]) => name as string);
}

/** Whether the body of a function has an `await` outside of its own functions. */
export function awaitsIn(body: string, { file, hasModuleSyntax }: Source): boolean {
  if (!/\bawait\b/.test(body)) return false;
  const isModule = hasModuleSyntax || isTypeScript(file) || declaredFormatOf(file) === 'module';
  // Outside of a module, `await (a)` is a call.
  const code = isModule ? body.replace(/(?<![.#$])\bawait\s*(?=[[`+/-]|\((?![^()]*\)\s*\{))/g, 'await void ') : body;
  const parses = (kind: string): boolean => {
    try {
      return Boolean(compileFunction(`return ${kind}* () {${code.replace(/^#!/, '//')}\n}`));
    } catch {
      return false;
    }
  };
  return !parses('function') && parses('async function');
}

const awaiting = new WeakMap<Source, boolean>();

/** The answer takes V8 up to two parses of the file, and many ask for it. */
export function hasTopLevelAwait(source: Source): boolean {
  const awaits =
    awaiting.get(source) ?? awaitsIn(source.body.code.replaceAll(`await ${IMPORT}(`, `${IMPORT}(`), source);
  awaiting.set(source, awaits);
  return awaits;
}
