import { defineResource } from '../../contract/definition.js';

export default defineResource({
  type: 'frontController',
  init() {
    throw new Error('frontController is not built yet');
  },
});
