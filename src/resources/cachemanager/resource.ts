import { defineResource } from '../../contract/definition.js';

export default defineResource({
  type: 'cachemanager',
  init() {
    throw new Error('cachemanager is not built yet');
  },
});
