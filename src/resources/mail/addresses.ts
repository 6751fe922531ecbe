import type { SendMailOptions } from 'nodemailer';
import { BootwrightError } from '../../diagnostics/errors.js';
import { parseAddresses } from './libraries.js';
import type { SentMail } from './transport.js';

const RECIPIENT_FIELDS = ['to', 'cc', 'bcc'] as const;
const ADDRESS_FIELDS = ['from', 'sender', ...RECIPIENT_FIELDS, 'replyTo', 'envelope'] as const;

/** A name is encoded, but a parser may read what follows a line break in an address as one more recipient. */
function hasLineBreak(value: unknown): boolean {
  if (typeof value === 'string') return /[\r\n]/.test(value.trim());
  return Object.entries(value ?? {}).some(([key, inner]) => key !== 'name' && hasLineBreak(inner));
}

/** nodemailer leaves such a recipient out. In an envelope it takes one word, such as `root`, for a local user. */
function lacksAddress(value: unknown, isEnvelope: boolean): boolean {
  if (!value) return false;
  if (Array.isArray(value)) return value.some((item) => lacksAddress(item, isEnvelope));
  if ((value as { address?: unknown }).address) return false;
  return parseAddresses(String(value), { flatten: true }).some(
    ({ address, name }) => !address && !(isEnvelope && /^[^\s@]+$/.test(name)),
  );
}

function refuse(message: string, hint: string): never {
  throw new BootwrightError({ code: 'invalid-address', message, hint });
}

export function checkAddresses(message: SendMailOptions): void {
  const broken = ADDRESS_FIELDS.find((field) => hasLineBreak(message[field]));
  if (broken) refuse(`the mail's ${broken} holds a line break`, 'pass several addresses as a list');
  if (!message.from) refuse('the mail has no sender', 'pass from, or set resources.mail.defaultFrom.email');
  // With an envelope, the headers are only shown.
  const { envelope } = message;
  const lacking = RECIPIENT_FIELDS.find((field) => lacksAddress((envelope ?? message)[field], Boolean(envelope)));
  if (lacking)
    refuse(
      `a recipient in the mail's ${envelope ? 'envelope.' : ''}${lacking} has no address`,
      "write each as bob@example.com, or a local user as { address: 'bob' }",
    );
}

/** Fails as SMTP does. A raw mail has its recipients in its own headers. */
export function checkEnvelope({ to }: SentMail['envelope'], { raw }: SendMailOptions): void {
  if (to.length > 0 || raw) return;
  throw Object.assign(new Error('the mail has no recipient; pass to, cc or bcc'), { code: 'EENVELOPE' });
}
