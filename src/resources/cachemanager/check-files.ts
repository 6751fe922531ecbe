import type { FileCheckContext } from '../../contract/definition.js';
import { expectTlsFiles } from '../connection/check-files.js';
import { backendOf, type CacheOptions } from './options.js';

export function checkCacheFiles(context: FileCheckContext<CacheOptions>): void {
  const backend = backendOf(context.options);
  for (const server of 'servers' in backend ? backend.servers : [])
    if (server.isEncrypted) expectTlsFiles(context, server);
}
