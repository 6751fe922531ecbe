import { ConfigError, type HealthReport } from '../../index.js';
import { withoutChainLine } from '../../text/message-lines.js';
import { causeOf } from '../../under-command/health-causes.js';
import { codeOf } from '../../values/kinds.js';
import { milliseconds, paint, print, printJson, table } from '../output.js';
import { withApplication } from '../session.js';
import type { Settings } from '../settings.js';

const HEADINGS = ['resource', 'status', 'start', 'check'];

function statusTable(reports: readonly HealthReport[]): string {
  const rows = reports.map(({ resource, ok, startMs, checkMs }) => [
    resource,
    ok ? 'ok' : 'failed',
    milliseconds(startMs),
    milliseconds(checkMs),
  ]);
  return table([HEADINGS, ...rows], (cell, column, row) => {
    const report = reports[row - 1];
    return report && HEADINGS[column] === 'status' ? paint(report.ok ? 'ok' : 'error', cell) : cell;
  });
}

/** An `init` that failed is told under its resource's name, and a fault in a resource's options under their key. */
function namesItsResource(thrown: unknown): boolean {
  if (!(thrown instanceof ConfigError)) return codeOf(thrown) === 'init-failed';
  const { path = '', message = '' } = thrown.diagnostics.find(({ severity }) => severity === 'error') ?? {};
  return path.startsWith('resources.') && message.startsWith(path);
}

function describeFailure(report: HealthReport): string {
  const text = withoutChainLine(report.error ?? '');
  return namesItsResource(causeOf(report)) ? text : `${report.resource}: ${text}`;
}

export default function doctor(_args: readonly string[], settings: Settings): Promise<number> {
  return withApplication(settings, {}, async ({ scope }) => {
    const resources = await scope.health();
    const failed = resources.filter(({ ok }) => !ok);
    if (settings.format === 'json')
      printJson({ environment: scope.getEnvironment(), ok: failed.length === 0, resources });
    // Those that failed with a dependency have its message, which is shown once.
    else print([statusTable(resources), ...new Set(failed.map(describeFailure))].join('\n\n'));
    return failed.length > 0 ? 1 : 0;
  });
}
