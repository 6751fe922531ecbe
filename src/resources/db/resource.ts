import { defineResource } from '../../contract/definition.js';

export default defineResource({
  type: 'db',
  init() {
    throw new Error('db is not built yet');
  },
});
