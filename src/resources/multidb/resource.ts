import { defineResource } from '../../contract/definition.js';

export default defineResource({
  type: 'multidb',
  init() {
    throw new Error('multidb is not built yet');
  },
});
