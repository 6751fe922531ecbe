import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { types } from 'node:util';
import { importDefault } from '../../discovery/import-file.js';
import { BootwrightError, type Scope, type ScriptContext } from '../../index.js';
import { codeSetByScript } from '../process/exit.js';
import { startTimeLimit } from '../process/time-limit.js';
import { GRACE_MS, withApplication } from '../session.js';
import { type Settings, usageError } from '../settings.js';

const LONGEST_SECONDS = 2_000_000;

function millisecondsOf(flag: 'wait' | 'timeout' | 'grace', settings: Settings): number | undefined {
  const text = settings[flag];
  if (text === undefined) return undefined;
  if (/^\d*\.?\d+$/.test(text) && Number(text) <= LONGEST_SECONDS) return Number(text) * 1000;
  throw usageError(`--${flag} takes a number of seconds, up to ${LONGEST_SECONDS}`, `write --${flag} 30`);
}

async function importScript(scope: Scope, file: string): Promise<(context: ScriptContext) => unknown> {
  const script = await importDefault(scope, file, 'the script');
  if (typeof script === 'function') return script as (context: ScriptContext) => unknown;
  const hint = 'export default async function ({ app, args, signal }) { … }';
  throw new BootwrightError({
    code: 'invalid-script',
    message: `the default export of ${file} is not a function`,
    hint,
  });
}

/** To call a generator function runs none of its body. */
function refuseGenerator(result: unknown, file: string): void {
  if (!types.isGeneratorObject(result)) return;
  const message = `the default export of ${file} gives a generator, which nothing would run`;
  throw new BootwrightError({ code: 'invalid-script', message, hint: 'export a function without *, and loop in it' });
}

export default function run([path = '', ...args]: readonly string[], settings: Settings): Promise<number> {
  const file = resolve(path);
  const waitMs = millisecondsOf('wait', settings);
  const timeoutMs = millisecondsOf('timeout', settings);
  const graceMs = millisecondsOf('grace', settings) ?? GRACE_MS;
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw usageError(`the script ${file} does not exist`, 'give its path from the working folder');
  if (waitMs !== undefined && settings.lock === undefined)
    throw usageError('--wait needs --lock', 'name the lock to wait for');
  if (settings.lock === '') throw usageError('--lock needs a name', 'write --lock nightly-report');

  return withApplication(
    settings,
    { script: file, graceMs },
    async ({ scope, signal, abort, lock, awaitLeftovers }) => {
      if (settings.lock !== undefined) await lock(settings.lock, waitMs);
      const limit = timeoutMs ? startTimeLimit(timeoutMs, abort) : undefined;
      awaitLeftovers(graceMs);
      try {
        const script = await importScript(scope, file);
        limit?.check();
        signal.throwIfAborted();
        refuseGenerator(await script({ app: scope, args, signal }), file);
      } finally {
        limit?.onReturn();
      }
      return codeSetByScript();
    },
  );
}
