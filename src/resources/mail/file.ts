import { randomUUID } from 'node:crypto';
import { accessSync, constants } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { OptionsContext } from '../../contract/definition.js';
import { checkEnvelope } from './addresses.js';
import { createTransport } from './libraries.js';
import type { TransportOptions } from './options.js';
import type { Transport } from './transport.js';

export function fileTransport({ path }: TransportOptions, context: OptionsContext): Transport {
  const folder = context.resolvePath(path || '../data/mail');
  const transporter = createTransport({ streamTransport: true, buffer: true, newline: 'windows' });
  const verify = async (): Promise<void> => {
    await mkdir(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  };
  return {
    async send(given) {
      const { message, messageId, envelope } = await transporter.sendMail(given);
      checkEnvelope(envelope, given);
      const file = join(folder, `${new Date().toISOString().replace(/[-:.]/g, '')}-${randomUUID().slice(0, 8)}.eml`);
      await verify();
      await writeFile(file, message as Buffer, { flag: 'wx' });
      return { messageId, envelope, file };
    },
    verify,
  };
}
