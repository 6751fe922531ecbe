// A failed report of `health` has only a text. The command `doctor` also needs what was thrown, which is kept here.
const causes = new WeakMap<object, unknown>();

export function withCause<Report extends object>(report: Report, thrown: unknown): Report {
  causes.set(report, thrown);
  return report;
}

export const causeOf = (report: object): unknown => causes.get(report);
