import { createHash, randomUUID } from 'node:crypto';
import {
  access,
  chmod,
  constants,
  mkdir,
  readdir,
  readFile,
  rename,
  rm,
  stat,
  unlink,
  writeFile,
} from 'node:fs/promises';
import { join } from 'node:path';
import type { OptionsContext } from '../../contract/definition.js';
import { codeOf } from '../../values/kinds.js';
import { connectionError } from '../servers.js';
import { sweeper } from './file-sweep.js';
import { DEFAULT_FOLDER, type FileSettings } from './parameters.js';
import { expiryOf, type Store } from './store.js';

const ABANDONED_MS = 3_600_000;

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');

interface FileEntry {
  readonly value: string;
  readonly expires: number;
  /** Written by version 0.1, which gave its files the same names whatever the `file_name_prefix`. */
  readonly isOld: boolean;
}

/**
 * The first line has the format's version, the expiry, and the hash of both that and the value which follows.
 * The line end after the value tells the entry from one of version 0.1, which can still read it.
 */
function encode(value: string, expires: number): string {
  return `bootwright-cache 1 ${expires} ${hashOf(`${expires} ${value}\n`)}\n${value}\n`;
}

async function readEntry(file: string): Promise<FileEntry> {
  const text = await readFile(file, 'utf8');
  const [header = '', expires, hash] = /^bootwright-cache 1 (\S+) (\w+)\n/.exec(text) ?? [];
  const value = text.slice(header.length);
  if (hash !== hashOf(`${expires} ${value}`)) throw new Error(`the cache entry ${file} is damaged`);
  return { value: value.replace(/\n$/, ''), expires: Number(expires), isOld: !value.endsWith('\n') };
}

function unlessMissing<Value>(value: Value): (error: unknown) => Value {
  return (error) => {
    if (codeOf(error) !== 'ENOENT') throw error;
    return value;
  };
}

async function removeIfExpired(file: string): Promise<void> {
  const expires = file.endsWith('.tmp') ? (await stat(file)).mtimeMs + ABANDONED_MS : (await readEntry(file)).expires;
  if (expires < Date.now()) await unlink(file);
}

/**
 * Gives a function that runs the work on a file in one of 16 queues, by the last digit of the hash in its name. So few
 * files are open at once, and a sweep cannot remove an entry that was replaced after it had read it.
 */
function fileLanes(): <Result>(file: string, work: () => Promise<Result>) => Promise<Result> {
  const lanes = new Map<string, Promise<unknown>>();
  return (file, work) => {
    const lane = file.slice(-1);
    const result = (lanes.get(lane) ?? Promise.resolve()).then(work);
    lanes.set(lane, result.then(ignore, ignore));
    return result;
  };
}

function ignore(): void {}

export async function openFileStore(
  namespace: string,
  settings: Partial<FileSettings>,
  context: OptionsContext,
): Promise<Store> {
  const { prefix, mode } = settings;
  const folder = context.resolvePath(settings.folder ?? DEFAULT_FOLDER);
  const makeFolder = (): Promise<unknown> => mkdir(folder, { recursive: true });
  await makeFolder()
    .then(() => access(folder, constants.W_OK))
    .catch((cause: unknown) => {
      const [option, hint] = [['backend', 'options', 'cache_dir'], 'name a folder that this user can write to'];
      throw connectionError(context, { server: `the folder ${folder}`, option, hint, cause });
    });
  // Hashed, so that no key can leave the folder, and two that differ in case are two files everywhere.
  const stemOf = (start: string, text: string): string => `${start}-${hashOf(text).slice(0, 16)}-`;
  const plainStem = stemOf('cache', namespace);
  const stem = prefix ? stemOf(prefix.replace(/\W/g, '_').slice(0, 100), `${prefix}\0${namespace}`) : plainStem;
  const fileOf = (key: string, start = stem): string => join(folder, start + hashOf(key));
  const list = async (start: string): Promise<string[]> =>
    (await readdir(folder).catch(unlessMissing([]))).flatMap((name) =>
      name.startsWith(start) ? join(folder, name) : [],
    );
  const remove = (file: string): Promise<boolean> => unlink(file).then(() => true, unlessMissing(false));

  // Under a prefix, an entry of version 0.1 is read until it is replaced. Other files of that name are not this cache's.
  async function readOld(file: string): Promise<FileEntry | undefined> {
    if (!prefix) return undefined;
    const entry = await readEntry(file).catch((error: unknown) => {
      // One that is missing, damaged or another user's can never be read; after any other failure it might come back.
      if (!['ENOENT', 'EACCES', ''].includes(codeOf(error))) throw error;
      return undefined;
    });
    return entry?.isOld ? entry : undefined;
  }
  const removeOld = async (file: string): Promise<boolean> => (await readOld(file)) !== undefined && remove(file);

  const inTurn = fileLanes();
  const sweep = sweeper(
    async () => {
      const names = await readdir(folder);
      const own = names.filter((name) => name.startsWith(stem) || name.startsWith(plainStem));
      return { files: own.map((name) => join(folder, name)), total: names.length };
    },
    (file) => inTurn(file, () => removeIfExpired(file)),
  );

  async function read(key: string): Promise<string | undefined> {
    const entry = await readEntry(fileOf(key)).catch(unlessMissing(undefined));
    return (entry ?? (await readOld(fileOf(key, plainStem))))?.value;
  }

  async function write(key: string, value: string, expires: number): Promise<void> {
    const draft = `${fileOf(key)}.${randomUUID()}.tmp`;
    try {
      await makeFolder();
      await writeFile(draft, encode(value, expires), { mode });
      // The umask has had its say in the mode of a new file.
      if (mode !== undefined) await chmod(draft, mode);
      await rename(draft, fileOf(key));
    } catch (error) {
      await rm(draft, { force: true });
      throw error;
    }
    await removeOld(fileOf(key, plainStem));
  }

  // The old entry goes first, or a reader would fall back on it in between.
  const drop = async (key: string): Promise<boolean> =>
    [await removeOld(fileOf(key, plainStem)), await remove(fileOf(key))].includes(true);

  return {
    get: (key) => inTurn(fileOf(key), () => read(key)),
    async set(key, value, ttlMs) {
      await inTurn(fileOf(key), () => write(key, value, expiryOf(ttlMs)));
      await sweep();
    },
    delete: (key) => inTurn(fileOf(key), () => drop(key)),
    async clear() {
      const isEntry = (file: string): boolean => !file.endsWith('.tmp');
      if (prefix) for (const file of (await list(plainStem)).filter(isEntry)) await removeOld(file);
      for (const file of (await list(stem)).filter(isEntry)) await remove(file);
    },
  };
}
