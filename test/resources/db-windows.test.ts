import { win32 } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { tlsOptionsOf } from '../../src/resources/db/certificates.js';
import { fileOf, targetOf } from '../../src/resources/db/target.js';

vi.mock('node:path', async (original) => (await original()).win32);
vi.mock('node:fs', () => {
  const FILES = { 'C:\\certs\\a.pem': 'first', 'D:\\more\\a.pem': 'second' };
  return {
    existsSync: (path) => Object.keys(FILES).some((file) => file === `${path}\\a.pem`),
    readdirSync: () => ['a.pem'],
    statSync: (path) => ({ size: 0, isFile: () => path in FILES }),
    readFileSync: (path) => FILES[path],
  };
});
afterEach(() => void vi.unstubAllEnvs());

const context = { resolvePath: (path: string) => win32.resolve('C:\\app', path) };

test.each([
  ['file:///C:/a.db', 'C:\\a.db'],
  ['file://localhost/d%3A/my%20data/a.db?mode=rwc', 'd:\\my data\\a.db'],
  ['sqlite:///D:/a.db', 'D:\\a.db'],
  ['sqlite:D:\\data\\a.db', 'D:\\data\\a.db'],
  ['file:////server/share/a.db', '\\\\server\\share\\a.db'],
  ['file:data/a.db', 'C:\\app\\data\\a.db'],
])('on Windows %s is the file %s', (url, file) => expect(fileOf(targetOf({ url }, false), context)).toBe(file));

test('on Windows the folders of SSL_CERT_DIR are between semicolons', () => {
  vi.stubEnv('SSL_CERT_DIR', 'C:\\certs;D:\\more');
  const target = targetOf({ url: 'postgres://h/a?sslrootcert=system' }, false);
  expect(tlsOptionsOf(target, 'h', context).ca.slice(-2)).toEqual(['first', 'second']);
});
