import { defineResource } from '../../contract/definition.js';

export default defineResource({
  type: 'locale',
  init() {
    throw new Error('locale is not built yet');
  },
});
