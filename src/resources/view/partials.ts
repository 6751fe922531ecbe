import { misuse } from './faults.js';
import { type Frame, inModule, run, watched } from './frame.js';
import { Html, type Markup } from './markup.js';
import { storedValue } from './members.js';
import type { Rendered } from './template.js';
import { dataOf, isPlainObject, modelVars, Variables } from './vars.js';

type Helper = 'partial' | 'partialLoop';

/** What `partial()` and `partialLoop()` give when they are called with no argument. */
export interface PartialSettings {
  /** From now on a script also gets its model under this name. */
  setObjectKey(key: string | null): PartialSettings;
  getObjectKey(): string | undefined;
}

/** @internal */
export function settingsOf({ page }: Frame, helper: Helper): PartialSettings {
  return {
    getObjectKey: () => page.objectKeys[helper],
    setObjectKey(key) {
      page.objectKeys = { ...page.objectKeys, [helper]: key ?? undefined };
      return this;
    },
  };
}

function runPartial(
  frame: Frame,
  name: string,
  model: unknown,
  extras: Record<string, unknown>,
  key?: string,
): Rendered {
  if (model instanceof Promise) return model.then((settled) => runPartial(frame, name, settled, extras, key));
  const vars = modelVars(model, key === undefined ? extras : { ...extras, [key]: model });
  return run(frame, name, new Variables(vars, frame.vars, true));
}

function rowsIn(items: unknown): unknown[] | Promise<unknown[]> {
  if (items instanceof Promise) return items.then(rowsIn);
  if (items === undefined || items === null) return [];
  if (typeof items === 'object') {
    if (items instanceof Map) return [...items.values()];
    if (Symbol.iterator in items) return [...(items as Iterable<unknown>)];
    if (Symbol.asyncIterator in items) return collect(items as AsyncIterable<unknown>);
    const data = dataOf(items);
    if (data) return rowsIn(data);
    if (isPlainObject(items) || Object.keys(items).length > 0) return Object.values(items);
  }
  throw misuse(`partialLoop cannot go through ${String(items)}`, 'give it a list, a map or another iterable');
}

async function collect(items: AsyncIterable<unknown>): Promise<unknown[]> {
  const rows: unknown[] = [];
  for await (const row of items) rows.push(row);
  return rows;
}

function runLoop(frame: Frame, name: string, rows: readonly unknown[], key?: string): Rendered {
  let html: Rendered = '';
  for (const [index, item] of rows.entries()) {
    const extras = { item, partialCounter: index + 1, partialTotalCount: rows.length };
    const after = (before: string): Rendered => {
      const row = runPartial(frame, name, item, extras, key);
      return typeof row === 'string' ? before + row : row.then((text) => before + text);
    };
    // Once one is async, the rest wait their turn.
    html = typeof html === 'string' ? after(html) : html.then(after);
  }
  return html;
}

/** Within a script the marks of what is still to come may stay; any other caller gets the finished markup. @internal */
export function markupOf(frame: Frame, html: Rendered): Markup | Promise<Markup> {
  if (typeof html !== 'string') return html.then((text) => markupOf(frame, text));
  const settled = frame.trail ? html : frame.page.late.settle(html);
  return typeof settled === 'string' ? new Html(settled) : settled.then((text) => new Html(text));
}

/** Both helpers take a name, a module that may be left out, and a model. @internal */
export function renderPartial(
  caller: Frame,
  helper: Helper,
  name: string,
  second: unknown,
  third: unknown,
): Markup | Promise<Markup> {
  const hasModule = typeof second === 'string';
  const frame = inModule(caller, hasModule ? second : undefined);
  const model = storedValue(hasModule ? third : (third ?? second));
  const key = frame.page.objectKeys[helper];
  if (helper === 'partial') return watched(frame, markupOf(frame, runPartial(frame, name, model, {}, key)));
  const rows = rowsIn(model);
  const loop = (settled: readonly unknown[]): Rendered => runLoop(frame, name, settled, key);
  return watched(frame, markupOf(frame, rows instanceof Promise ? rows.then(loop) : loop(rows)));
}
