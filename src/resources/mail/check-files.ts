import type { FileCheckContext } from '../../contract/definition.js';
import { expectTlsFiles } from '../connection/check-files.js';
import { kindOf, type MailOptions } from './options.js';
import { readSmtp } from './smtp-parameters.js';

export function checkMailFiles(context: FileCheckContext<MailOptions>): void {
  const { transport = {} } = context.options;
  const smtp = readSmtp(transport);
  if (kindOf(transport) === 'smtp' && smtp.isEncrypted) expectTlsFiles(context, smtp);
}
