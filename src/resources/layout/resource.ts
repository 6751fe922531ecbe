import { defineResource } from '../../contract/definition.js';

export default defineResource({
  type: 'layout',
  init() {
    throw new Error('layout is not built yet');
  },
});
