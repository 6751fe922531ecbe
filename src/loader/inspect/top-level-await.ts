// Code has a top-level `await` if V8 parses it as an async function, and not as a plain one.
import { compileFunction } from 'node:vm';
import { isTypeScript } from '../files/kinds.js';
import { declaredFormatOf } from '../files/manifest.js';
import { IMPORT } from './body-names.js';
import type { Source } from './source.js';

/** A plain function takes this `await` for a variable, so that `await (a)` is a call. */
const AMBIGUOUS_AWAIT = /(?<![.#$])\bawait\s*(?=[[`+/-]|\((?![^()]*\)\s*\{))/g;

/** The answer takes V8 up to two parses of the file, and many ask for it. */
const awaiting = new WeakMap<Source, boolean>();

function parsesAs(kind: 'function' | 'async function', code: string): boolean {
  try {
    compileFunction(`return ${kind}* () {${code.replace(/^#!/, '//')}\n}`);
    return true;
  } catch {
    return false;
  }
}

/** Says whether a body that was made from the source has an `await` outside of its own functions. */
export function awaitsIn(body: string, { file, hasModuleSyntax }: Source): boolean {
  if (!/\bawait\b/.test(body)) return false;
  const isModule = hasModuleSyntax || isTypeScript(file) || declaredFormatOf(file) === 'module';
  const code = isModule ? body.replace(AMBIGUOUS_AWAIT, 'await void ') : body;
  return !parsesAs('function', code) && parsesAs('async function', code);
}

/** The `await` that a body has before each of its imports does not count. */
export function hasTopLevelAwait(source: Source): boolean {
  const awaits =
    awaiting.get(source) ?? awaitsIn(source.body.code.replaceAll(`await ${IMPORT}(`, `${IMPORT}(`), source);
  awaiting.set(source, awaits);
  return awaits;
}
