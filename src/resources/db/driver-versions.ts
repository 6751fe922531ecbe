// The older drivers that package.json allows pass over the settings that they do not know.
import type { OptionsContext } from '../../contract/definition.js';
import { formatOrigin } from '../../diagnostics/diagnostic.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { loadCommonJs } from '../common-js.js';
import { missingLibrary } from '../missing-library.js';
import type { Settings } from './settings.js';
import type { Endpoint } from './target.js';

const MANIFESTS = {
  pg: () => import('pg/package.json', { with: { type: 'json' } }).catch(missingLibrary('pg')),
  mysql2: () => import('mysql2/package.json', { with: { type: 'json' } }).catch(missingLibrary('mysql2')),
};

interface Feature {
  readonly title: string;
  readonly setting: keyof Settings;
  /** The one value that needs it, if not all do. */
  readonly value?: string;
  readonly since: string;
}

const FEATURES: Record<keyof typeof MANIFESTS, readonly Feature[]> = {
  pg: [
    { title: 'channel binding', setting: 'channelBinding', value: 'require', since: '8.14.0' },
    { title: 'direct TLS', setting: 'sslnegotiation', value: 'direct', since: '8.22.0' },
  ],
  mysql2: [
    { title: 'a list of revoked certificates', setting: 'crl', since: '3.25.0' },
    { title: 'a list of revoked certificates', setting: 'crlpath', since: '3.25.0' },
    { title: 'a PKCS #12 file', setting: 'pfx', since: '3.25.0' },
  ],
};

/** Rejects if the config asks something of TLS that the installed driver would not do. */
export async function checkDriverVersion(endpoint: Endpoint, context: OptionsContext): Promise<void> {
  const name = endpoint.engine === 'postgres' ? 'pg' : 'mysql2';
  for (const { title, setting, value, since } of endpoint.ssl ? FEATURES[name] : []) {
    if (value ? endpoint[setting] !== value : !endpoint[setting]) continue;
    const { version } = await loadCommonJs<{ version: string }>(`${name}/package.json`, MANIFESTS[name]);
    if (version.localeCompare(since, 'en', { numeric: true }) >= 0) continue;
    const origin = formatOrigin(context.originOf(endpoint.optionOf(setting)));
    const message = `${context.name} needs ${name} ${since} or later for ${title}, and ${version} is installed`;
    throw new BootwrightError({
      code: 'unsupported',
      message: origin ? `${message}\n  --> ${origin}` : message,
      hint: `npm install ${name}@latest`,
    });
  }
}
