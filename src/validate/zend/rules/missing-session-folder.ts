import { resolve } from 'node:path';
import { nodeAt } from '../../../config/node.js';
import { kindOf } from '../../../disk/find-file.js';
import { findingAt } from '../../finding.js';
import type { Rule } from '../../rule.js';

/** Finds a `save_path` that does not exist. PHP does not create the folder of its sessions. */
export const missingSessionFolder: Rule = {
  checkScope({ isPhp, checksFiles, module, root, applicationPath }) {
    if (!isPhp || !checksFiles || module !== undefined || nodeAt(root, 'resources.session.saveHandler')) return [];
    return ['resources.session', 'phpSettings.session'].flatMap((map) => {
      const leaf = nodeAt(root, `${map}.save_path`);
      // A folder outside the project may exist only on the server.
      if (leaf?.kind !== 'leaf' || leaf.unset || !leaf.text.startsWith(applicationPath)) return [];
      const folder = resolve(leaf.text);
      if (kindOf(folder)) return [];
      const message = `the folder ${folder} does not exist`;
      const hint = 'create it, or correct the path';
      return findingAt(leaf.place, [map, 'save_path'], { code: 'missing-path', message, hint });
    });
  },
};
