import { defineResource } from '../../contract/definition.js';

export default defineResource({
  type: 'translate',
  init() {
    throw new Error('translate is not built yet');
  },
});
