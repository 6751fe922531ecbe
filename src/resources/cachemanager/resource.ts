import { defineResource } from '../../contract/definition.js';
import { withNamed } from '../fields.js';
import { Parts, partsOf } from '../parts.js';
import { CacheManager } from './cache-manager.js';
import { checkCache, checkManagerLevel, schema } from './options.js';
import { checkOverlaps } from './overlap.js';

export default defineResource({
  type: 'cachemanager',
  ignoreCase: true,
  schema: withNamed({}, schema),
  part: defineResource({
    ignoreCase: true,
    schema,
    check: checkCache,
    checkFiles: async (context) => (await import('./check-files.js')).checkCacheFiles(context),
    init: async (context) => (await import('./open.js')).openCache(context),
    dispose: (cache) => cache.disconnect(),
    health: (cache) => cache.ping(),
  }),
  check(context) {
    checkOverlaps(context);
    checkManagerLevel(context);
  },
  dependsOn: (options) => partsOf('cachemanager', options),
  init: ({ deps }) => new CacheManager(new Parts('cachemanager', deps)),
});
