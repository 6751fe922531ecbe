import type { SendMailOptions } from 'nodemailer';

export interface SentMail {
  readonly messageId: string;
  readonly envelope: { readonly from: string | false; readonly to: readonly string[] };
  /** From an SMTP server: the recipients that it took, those that it refused, and its answer. */
  readonly accepted?: readonly unknown[];
  readonly rejected?: readonly unknown[];
  readonly response?: string;
  /** From the file transport. */
  readonly file?: string;
}

export interface Transport {
  send(message: SendMailOptions): Promise<SentMail>;
  /** Throws unless a mail could be handed over. */
  verify(): Promise<unknown>;
  close?(): void;
}
