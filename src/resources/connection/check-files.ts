import type { FileCheckContext } from '../../contract/definition.js';
import type { Settled } from './settle.js';
import { filesOf, isFile, type TlsSettings } from './tls.js';

export function expectTlsFiles({ expectPath }: FileCheckContext, { settings, origins }: Settled<TlsSettings>): void {
  for (const key of filesOf(settings))
    for (const file of settings[key]?.filter(isFile) ?? []) expectPath(origins[key]?.option ?? [], file, 'file');
}
