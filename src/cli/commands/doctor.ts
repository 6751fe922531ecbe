import { milliseconds, paint, print, printJson, table } from '../output.js';
import { withApplication } from '../session.js';
import type { Settings } from '../settings.js';

export default function doctor(_args: readonly string[], settings: Settings): Promise<number> {
  return withApplication(settings, {}, async ({ scope }) => {
    const resources = await scope.health();
    const failed = resources.filter(({ ok }) => !ok);
    if (settings.format === 'json')
      printJson({ environment: scope.getEnvironment(), ok: failed.length === 0, resources });
    else {
      const rows = resources.map(({ resource, ok, startMs, checkMs }) => [
        resource,
        ok ? 'ok' : 'failed',
        milliseconds(startMs),
        milliseconds(checkMs),
      ]);
      const colour = (cell: string, column: number): string =>
        column !== 1 || cell.startsWith('status') ? cell : paint(cell.startsWith('ok') ? 'ok' : 'error', cell);
      print(
        [
          table([['resource', 'status', 'start', 'check'], ...rows], colour),
          // Those that failed with a dependency have its message.
          ...new Set(
            failed.map(({ resource, error = '' }) =>
              error.replace(/\n {2}needed by: .*/, '').replace(/^(?!\S+ failed to start|resources\.)/, `${resource}: `),
            ),
          ),
        ].join('\n\n'),
      );
    }
    return failed.length > 0 ? 1 : 0;
  });
}
