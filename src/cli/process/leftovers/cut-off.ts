// What will not end in time is cut off. It may be a mere poll or time limit, so that is a warning and no failure.
import { tellDiagnostics } from '../../output.js';
import { ownPlaceOf, type Place } from '../activity/call-site.js';
import type { Timer } from '../activity/timers.js';
import { dueAt, isAwaitable, type Watch } from './watch.js';

export function warnOfUnfinished(message: string, hint: string, place?: Place): void {
  tellDiagnostics([{ severity: 'warning', code: 'unfinished', message, hint, ...place }]);
}

function noteEndless({ endless }: Watch, what: string, hint: string, trace: Error | undefined): void {
  const place = ownPlaceOf(trace);
  if (place) endless.set(`${place.file}:${place.line} ${what}`, { what, hint, place });
}

/** What the file of a resource has made is not the script's, and gets no warning. */
export async function warnOfEndless({ endless }: Watch, resourceFiles: () => Promise<string[]>): Promise<void> {
  const files = endless.size > 0 ? await resourceFiles() : [];
  for (const { what, hint, place } of endless.values()) {
    if (!files.includes(place.file)) warnOfUnfinished(`the script left ${what} behind, which was cut off`, hint, place);
  }
}

/**
 * Cancels the intervals, and the timers that are due too late: after the deadline, or after `end` if they were set since
 * the shutdown began. This comes after the shutdown, since a `dispose` might have needed them.
 */
export function cancelLateTimers(watch: Watch, end: number): void {
  const isFromBefore = ({ setAt }: Timer): boolean => setAt <= watch.settledAt;
  const isLate = (timer: Timer): boolean =>
    timer.repeats || dueAt(timer) > (isFromBefore(timer) ? watch.deadline : end);
  const late = watch.activity.timers().filter(isLate);
  for (const timer of late) {
    clearTimeout(timer.timeout);
    if (timer.repeats && !timer.ofResource && isFromBefore(timer))
      noteEndless(watch, `an interval of ${timer.delayMs} ms`, 'clear it, or unref() it', timer.trace);
  }
  const dropped = late.find(isAwaitable);
  if (!watch.warnsOfTimer || !dropped) return;
  watch.warnsOfTimer = false;
  const message = `the script left a timer of ${dropped.delayMs} ms behind, which was cancelled`;
  warnOfUnfinished(message, 'await it, clear it, or raise --grace');
}

/** Lets Node exit in spite of servers, workers and connections. */
export function dropHandles(watch: Watch): void {
  for (const { ofResource, trace } of watch.threadWork.workers()) {
    if (!ofResource) noteEndless(watch, 'a Worker', 'await its exit, terminate it, or unref() it', trace);
  }
  watch.threadWork.dropHandles();
}
