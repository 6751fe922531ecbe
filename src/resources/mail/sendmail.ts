import { spawn } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import type { Socket } from 'node:net';
import nativePath, { type PlatformPath } from 'node:path';
import type { OptionsContext } from '../../contract/definition.js';
import { connectionError } from '../servers.js';
import { checkEnvelope } from './addresses.js';
import { createTransport } from './libraries.js';
import { sendmailLimitOf, type TransportOptions } from './options.js';
import type { Transport } from './transport.js';

/** With the code that nodemailer gives such a failure. */
const failure = (message: string): Error => Object.assign(new Error(message), { code: 'ESENDMAIL' });

/** nodemailer's own transport would wait for ever for a program that hangs, and drops what it says. */
function run(program: string, args: readonly string[], message: Buffer, limitMs: number): Promise<void> {
  return new Promise((resolve, reject) => {
    // In a group of its own, so that what a wrapper script has started ends with it, and Ctrl-C cuts no mail short.
    const hasGroup = process.platform !== 'win32';
    const child = spawn(program, args, { stdio: ['pipe', 'ignore', 'pipe'], detached: hasGroup });
    child.on('error', reject);
    const { pid } = child;
    if (pid === undefined) return;
    let said = '';
    let fault: string | undefined;
    const timer = setTimeout(() => {
      fault = `did not finish within ${limitMs} ms, so the mail may not have been sent`;
      try {
        process.kill(hasGroup ? -pid : pid, 'SIGKILL');
      } catch {
        // It has changed its user, and cannot be ended.
        child.unref();
        settle();
      }
    }, limitMs);
    function settle(): void {
      clearTimeout(timer);
      child.stdin.destroy();
      // A process that it has left behind to deliver the mail may keep this open.
      (child.stderr as Socket).unref();
      if (fault) reject(failure(`${program} ${fault}${said.trim() && `: ${said.trim()}`}`));
      else resolve();
    }
    child.stderr.setEncoding('utf8').on('data', (text) => (said = (said + text).slice(-1000)));
    let isWritten = false;
    child.stdin.on('error', () => {}).end(message, (error?: Error | null) => (isWritten = !error));
    child.on('exit', (code, signal) => {
      clearTimeout(timer);
      // Its last words, and the end of the write, may be told in the same turn.
      setImmediate(() => {
        if (code !== 0) fault ??= signal ? `was ended by ${signal}` : `exited with code ${code}`;
        else if (!isWritten) fault ??= 'exited before it had read the mail';
        settle();
      });
    });
  });
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** Lists the files that `name` may mean: a path counts from `base`, and a bare name is looked for along `searchPath`. */
export function placesOfProgram(
  name: string,
  base: string,
  searchPath: string,
  path: PlatformPath = nativePath,
): string[] {
  const isWindows = path.sep === '\\';
  const listed = searchPath.split(path.delimiter).filter(Boolean);
  // Windows allows quotes around a folder. Elsewhere, the PATH of cron lacks /usr/sbin.
  const folders = isWindows ? listed.map((folder) => folder.replaceAll('"', '')) : [...listed, '/usr/sbin', '/usr/lib'];
  const files =
    path.basename(name) === name ? folders.map((folder) => path.join(folder, name)) : [path.resolve(base, name)];
  return isWindows && !path.extname(name) ? files.map((file) => `${file}.exe`) : files;
}

export function sendmailTransport(options: TransportOptions, context: OptionsContext): Transport {
  const { path, parameters } = options;
  const name = path || 'sendmail';
  const places = placesOfProgram(name, context.resolvePath('.'), process.env.PATH ?? '');
  const locate = async (): Promise<string> => {
    const program = places.find(isProgram);
    if (program) return program;
    const hint = 'install it, name it in transport.path, or set transport.type = smtp';
    throw connectionError(context, { server: name, option: ['transport', 'path'], hint, cause: 'no such program' });
  };
  const composer = createTransport({ streamTransport: true, buffer: true, newline: 'unix' });
  return {
    async send(given) {
      // Composed in full first: a program that loses its input would send the half that it has.
      const { message, messageId, envelope } = await composer.sendMail(given);
      checkEnvelope(envelope, given);
      const { from, to } = envelope;
      if ([from || '', ...to].some((address) => /^"?-/.test(address)))
        throw failure('an address that starts with - would be an option to sendmail');
      const args = parameters ? parameters.trim().split(/\s+/) : from ? ['-f', from] : [];
      await run(await locate(), ['-i', ...args, ...to], message as Buffer, sendmailLimitOf(options));
      return { messageId, envelope, response: 'Messages queued for delivery' };
    },
    verify: locate,
  };
}
