import { type ValidateOptions, validateConfig } from 'bootwright';
import { INI, project } from '../project.js';

export const DB =
  'r.db.adapter = pdo_mysql\nr.db.params.dbname = a\nr.db.params.username = u\nr.db.params.password = p';

/** What `validate` finds, each as `line severity code: message | hint`. In the text, `r.` stands for `resources.`. */
export async function findingsOf(text: string, files: Record<string, string> = {}, options: ValidateOptions = {}) {
  const name = text.startsWith('production:') ? INI.replace('.ini', '.yaml') : INI;
  const { path, root } = project({ [name]: `${text.replace(/^r\./gm, 'resources.')}\n`, ...files });
  const { diagnostics } = await validateConfig(path(name), { env: {}, ...options });
  return diagnostics.map(({ line, severity, code, message, hint }) =>
    `${line} ${severity} ${code}: ${message} | ${hint}`.replaceAll(root, ''),
  );
}

export const withoutNotices = (findings: string[]) => findings.filter((finding) => !/^\w+ notice/.test(finding));
