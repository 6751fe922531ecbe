import { defineResource } from '../../contract/definition.js';

export default defineResource({
  type: 'mail',
  init() {
    throw new Error('mail is not built yet');
  },
});
