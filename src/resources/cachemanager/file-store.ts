import { createHash, randomInt, randomUUID } from 'node:crypto';
import { access, constants, mkdir, readdir, readFile, rename, rm, stat, unlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../diagnostics/errors.js';
import { connectionError } from '../servers.js';
import { expiryOf, type OpenStore, SWEPT_PER_WRITE } from './store.js';

const ABANDONED_MS = 3_600_000;

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');

/** The first line has the format's version, the expiry, and the hash of both that and the value which follows. */
function encode(value: string, expires: number): string {
  return `bootwright-cache 1 ${expires} ${hashOf(`${expires} ${value}`)}\n${value}`;
}

function decode(text: string): { value: string; expires: number } | undefined {
  const [header = '', expires, hash] = /^bootwright-cache 1 (\S+) (\w+)\n/.exec(text) ?? [];
  const value = text.slice(header.length);
  return hash === hashOf(`${expires} ${value}`) ? { value, expires: Number(expires) } : undefined;
}

function unlessMissing<Value>(value: Value): (error: unknown) => Value {
  return (error) => {
    if (codeOf(error) !== 'ENOENT') throw error;
    return value;
  };
}

export const openFileStore: OpenStore = async (namespace, { cache_dir }, context) => {
  const folder = context.resolvePath(cache_dir || '../data/cache');
  const makeFolder = (): Promise<unknown> => mkdir(folder, { recursive: true });
  await makeFolder()
    .then(() => access(folder, constants.W_OK))
    .catch((cause: unknown) => {
      const [option, hint] = [['backend', 'options', 'cache_dir'], 'name a folder that this user can write to'];
      throw connectionError(context, { server: `the folder ${folder}`, option, hint, cause });
    });
  // Hashed, so that no key can leave the folder, and two that differ in case are two files everywhere.
  const stem = `cache-${hashOf(namespace).slice(0, 16)}-`;
  const fileOf = (key: string): string => join(folder, stem + hashOf(key));
  const read = (file: string): Promise<ReturnType<typeof decode>> =>
    readFile(file, 'utf8').then(decode, () => undefined);
  const list = async (): Promise<string[]> =>
    (await readdir(folder).catch(unlessMissing([]))).flatMap((name) =>
      name.startsWith(stem) ? join(folder, name) : [],
    );

  let unswept: string[] = [];
  async function sweep(): Promise<void> {
    if (unswept.length === 0) unswept = await list();
    // From a random place, so that short runs do not all look at the same few.
    for (const file of unswept.splice(randomInt(unswept.length || 1), SWEPT_PER_WRITE)) {
      const expires = file.endsWith('.tmp') ? (await stat(file)).mtimeMs + ABANDONED_MS : (await read(file))?.expires;
      if (expires !== undefined && expires < Date.now()) await unlink(file);
    }
  }

  return {
    get: async (key) => (await read(fileOf(key)))?.value,
    async set(key, value, ttlMs) {
      const draft = `${fileOf(key)}.${randomUUID()}.tmp`;
      try {
        await makeFolder();
        await writeFile(draft, encode(value, expiryOf(ttlMs)));
        await rename(draft, fileOf(key));
      } catch (error) {
        await rm(draft, { force: true });
        throw error;
      }
      await sweep().catch(() => {});
    },
    delete: (key) => unlink(fileOf(key)).then(() => true, unlessMissing(false)),
    async clear() {
      for (const file of await list()) if (!file.endsWith('.tmp')) await rm(file, { force: true });
    },
  };
};
