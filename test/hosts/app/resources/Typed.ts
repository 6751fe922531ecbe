// This one needs a compiler.
import { defineResource } from 'bootwright';
import { Thing } from '@/shared.js';

enum Kind {
  Typed = 'typed',
}

export default defineResource({
  init({ options }) {
    if (options.fail) throw new Error('down');
    return { thing: new Thing(), kind: Kind.Typed };
  },
});
