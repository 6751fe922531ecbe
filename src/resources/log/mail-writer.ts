import type { Mailer } from '../mail/mailer.js';
import { addressOf } from '../mail/options.js';
import { batchWriter } from './batch-writer.js';
import type { LogEntry, Rescue, Writer } from './entry.js';
import type { Format } from './format.js';
import { priorityName } from './levels.js';
import type { WriterParams } from './options.js';

/** Such as `ERR=2, WARN=1`. */
function countsOf(entries: readonly LogEntry[]): string {
  const priorities = entries.map(({ priority }) => priority).sort();
  return [...new Set(priorities)]
    .map((priority) => `${priorityName(priority)}=${priorities.filter((other) => other === priority).length}`)
    .join(', ');
}

/** A script's entries go out as one mail at shutdown; those of a process that lives on, once a minute. */
export function mailWriter(mail: Mailer, params: WriterParams, format: Format, rescue: Rescue): Writer {
  const { to, cc, bcc, from, subject, subjectPrependText = 'Log' } = params;

  const send = (entries: readonly LogEntry[]): Promise<unknown> =>
    mail.sendMail({
      from: from ? addressOf(from) : undefined,
      to: to?.map(addressOf),
      cc: cc?.map(addressOf),
      bcc: bcc?.map(addressOf),
      subject: subject || `${subjectPrependText.trim()} (${countsOf(entries)})`,
      text: entries.map(format).join(''),
    });
  return batchWriter({ delayMs: 60_000, size: 5000, send }, rescue);
}
