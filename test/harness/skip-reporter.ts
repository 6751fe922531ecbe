import type { Reporter } from 'vitest/node';

/** Says what was skipped for want of a server. With FAIL_ON_SKIP, a skip fails the run. */
export default class SkipReporter implements Reporter {
  onTestRunEnd: Reporter['onTestRunEnd'] = (modules) => {
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    const notes = skipped.map((test) => (test.result() as { note?: string }).note ?? 'no reason given');
    for (const note of new Set(notes))
      console.log(`skipped ${notes.filter((other) => other === note).length}: ${note}`);
    if (skipped.length > 0 && process.env.FAIL_ON_SKIP) process.exitCode = 1;
  };
}
