import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { BootwrightError, type ConfigLayer, configFile, configSettings, decodeText, messageOf } from '../index.js';
import { tellDiagnostics } from './output.js';

/** The flags of one invocation. */
export interface Settings {
  readonly config?: readonly string[];
  readonly env?: readonly string[];
  readonly appPath?: string;
  readonly define?: readonly string[];
  readonly set?: readonly string[];
  readonly dotenv?: readonly string[];
  readonly showSecrets?: boolean;
  readonly verbose?: boolean;
  readonly format?: string;
  readonly module?: string;
  readonly strict?: boolean;
  readonly files?: boolean;
  readonly requireEnv?: boolean;
  readonly lock?: string;
  readonly wait?: string;
  readonly timeout?: string;
  readonly grace?: string;
  readonly out?: string;
}

export function usageError(message: string, hint: string): BootwrightError {
  return new BootwrightError({ code: 'usage', message, hint });
}

const CONFIG_FOLDERS = ['application/configs', 'configs', 'config', '.'];
const CONFIG_NAMES = ['ini', 'yaml', 'yml', 'json', 'xml'].map((extension) => `application.${extension}`);

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** The first `application.*` in the usual folders of `root`; a sample file only if there is no other. */
export function findConfig(root: string): string | undefined {
  const files = CONFIG_FOLDERS.map((folder) => join(root, folder)).map((folder) => ({
    folder,
    entries: entriesOf(folder),
  }));
  for (const suffix of ['', '.dist']) {
    for (const { folder, entries } of files) {
      const [entry] = CONFIG_NAMES.flatMap((name) => entries.filter((other) => other.toLowerCase() === name + suffix));
      if (entry) return join(folder, entry);
    }
  }
  return undefined;
}

function isSameFile(one: string, other: string): boolean {
  return one === other || (existsSync(one) && existsSync(other) && realpathSync(one) === realpathSync(other));
}

/** Cron starts a script in some other folder, so the config is also looked for above the script. */
function defaultConfig({ appPath }: Settings, script: string | undefined): string {
  const here = findConfig(resolve()) ?? (appPath ? findConfig(resolve(appPath)) : undefined);
  let above: string | undefined;
  for (let at = script; at && !above && at !== dirname(at); at = dirname(at)) above = findConfig(dirname(at));
  if (here && above && !isSameFile(here, above)) {
    const message = `the config is ${here}, although the script lies beside ${above}`;
    tellDiagnostics([
      { severity: 'warning', code: 'ambiguous-config', message, hint: 'name the one you mean with -c FILE' },
    ]);
  }
  const file = here ?? above;
  if (file) return file;
  const message = `found no application.ini, .yaml, .json or .xml in ${CONFIG_FOLDERS.slice(0, -1).join(', ')} or ${resolve()}`;
  throw new BootwrightError({
    code: 'missing-file',
    message,
    hint: 'name one with -c FILE, or create one with bootwright init',
  });
}

function layerOf(flag: string): ConfigLayer {
  const [, prefixes = '', path = ''] = /^((?:(?:plain-ini|flat|optional):)*)(.*)$/s.exec(flag) ?? [];
  const has = (prefix: string): boolean => prefixes.includes(prefix);
  return configFile(path, {
    flat: has('flat'),
    optional: has('optional'),
    format: has('plain-ini') ? 'plain-ini' : undefined,
  });
}

export function splitPair(pair: string, flag: string): [string, string] {
  const at = pair.indexOf('=');
  if (at < 1) throw usageError(`${flag} takes NAME=value`, 'put an = between the name and the value');
  return [pair.slice(0, at), pair.slice(at + 1)];
}

export function layersOf(settings: Settings, script?: string): ConfigLayer[] {
  for (const setting of settings.set ?? []) splitPair(setting, '--set');
  const files = settings.config?.map(layerOf) ?? [defaultConfig(settings, script)];
  return settings.set ? [...files, configSettings(settings.set)] : files;
}

export function loadOptionsOf({ define = [], appPath }: Settings): { constants: Record<string, string> } {
  const constants = Object.fromEntries(define.map((pair) => splitPair(pair, '-D')));
  return { constants: appPath ? { ...constants, APPLICATION_PATH: resolve(appPath) } : constants };
}

export function environmentOf({ env = [] }: Settings): string {
  if (env.length > 1) throw usageError('this command takes one environment', 'give -e once');
  return env[0] || process.env.APPLICATION_ENV || process.env.NODE_ENV || 'production';
}

/** A variable that is really set beats the files, and a later file beats an earlier one. */
export async function loadDotenv({ dotenv = [] }: Settings): Promise<void> {
  for (const file of dotenv.toReversed()) {
    let text: string;
    try {
      text = decodeText(readFileSync(file)).text;
    } catch (cause) {
      throw new BootwrightError({
        code: 'unreadable-file',
        message: `cannot read ${file}: ${messageOf(cause)}`,
        hint: 'correct the path after --dotenv',
        cause,
      });
    }
    for (const [name, value] of Object.entries((await import('dotenv')).parse(text))) process.env[name] ??= value;
  }
}
