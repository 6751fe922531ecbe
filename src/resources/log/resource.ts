import { defineResource } from '../../contract/definition.js';

export default defineResource({
  type: 'log',
  init() {
    throw new Error('log is not built yet');
  },
});
