import { defineResource } from '../../contract/definition.js';

export default defineResource({
  type: 'view',
  init() {
    throw new Error('view is not built yet');
  },
});
