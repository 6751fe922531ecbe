// Node can run this one by stripping its types.
import { ConfigError, defineResource } from 'bootwright';
import { greet, Thing } from '../shared.ts';

export default defineResource({
  init: () => ({ thing: new Thing(), greeting: greet(), ConfigError }),
});
