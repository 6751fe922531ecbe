import type { CheckContext } from '../../contract/definition.js';
import { warning } from '../option-tables/faults.js';
import type { ConnectionOptions } from './options.js';
import { type Target, targetOf, urlIn } from './target.js';
import { ADAPTERS } from './url.js';

function checkAddress(target: Target, { report }: CheckContext): void {
  const { engine, dbname, database, optionOf, encryption } = target;
  const warn = (option: readonly string[], message: string, hint: string): void =>
    report(option, warning('invalid-option', message, hint));
  if (dbname === undefined || (dbname === '' && engine === 'sqlite')) {
    const hint = engine === 'sqlite' ? 'name a file, or :memory:' : 'name the database';
    report(optionOf('dbname'), { code: 'missing-option', message: 'is required', hint });
  } else if (!dbname && !database) warn(optionOf('dbname'), 'names no database', 'name one');
  else if (dbname && database && dbname !== database)
    warn(optionOf('database'), 'names two databases; the one in its path is used', 'remove the one in its query');
  if (target.host?.includes(',')) warn(optionOf('host'), 'names several hosts, which is not supported', 'name one');
  if (engine === 'postgres' && target.unix_socket && encryption?.need === 'require') {
    const hint = 'connect to a host, or write sslmode=disable';
    report(encryption.option, { code: 'unsupported', message: 'PostgreSQL has no TLS on a unix socket', hint });
  }
  for (const [given, lacking] of [
    ['cert', 'key'],
    ['key', 'cert'],
  ] as const) {
    if (encryption && target[given] && !target[lacking])
      warn(optionOf(given), `gives a client's ${given} without its ${lacking}`, `set ssl.${lacking} too`);
  }
}

export function checkTarget(context: CheckContext<ConnectionOptions>, flat: boolean): void {
  const { options, report } = context;
  const { url, option } = urlIn(options);
  const target = targetOf(options, flat);
  if (url && !target) {
    const hint =
      'write postgres://user:…@host/name, mysql://… or sqlite:FILE, with %23 for # and %2F for / in a password';
    report(option, { code: 'invalid-option', message: 'is not the URL of a database', hint });
  } else if (!url && !options.adapter) {
    report('adapter', { code: 'missing-option', message: 'is required', hint: ADAPTERS.hint });
  } else if (!url) ADAPTERS.check(context, 'adapter', options.adapter as string);
  if (!target) return;

  if (url && options.adapter && ADAPTERS.find(options.adapter) !== target.engine) {
    const message = `is ignored, because the url is that of a ${target.engine} database`;
    report('adapter', warning('invalid-option', message, `write ${target.engine}`));
  }
  if (options.url && options.url !== url) {
    const message = 'is ignored, because params.url is set';
    report('url', warning('invalid-option', message, 'remove one of the two'));
  }
  if (target.engine === 'mysql' && /\bautocommit\s*:?=\s*['"]?(?:0|off|false)\b/i.test(target.initCommand ?? '')) {
    const message = 'turns autocommit off, which is ignored: writes outside a transaction would be lost';
    const hint = 'remove it, and use db.transaction()';
    report(target.optionOf('initCommand'), warning('unsupported', message, hint));
  }
  checkAddress(target, context);
  for (const found of target.faults) report(found.option, found.fault);
}
