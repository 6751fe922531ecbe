// These resources are skipped, but a mistake in their options still matters to the Zend application that reads them.
import type { Row, Rows, Surroundings } from './row.js';
import { flag, NUMBER, usually } from './value-rules.js';

/** These settings are PHP's own, which `phpSettings.session` has too. */
export const SESSION_SETTINGS: Rows = {
  'name save_path save_handler serialize_handler cookie_path cookie_domain cookie_samesite referer_check cache_limiter entropy_file hash_function trans_sid_hosts trans_sid_tags upload_progress':
    {},
  'gc_probability gc_divisor gc_maxlifetime cookie_lifetime cache_expire entropy_length hash_bits_per_character sid_length sid_bits_per_character':
    { value: NUMBER },
  'auto_start cookie_secure cookie_httponly use_cookies use_only_cookies use_strict_mode use_trans_sid lazy_write bug_compat_42 bug_compat_warn':
    flag,
};

export const session: Row = {
  rows: {
    ...SESSION_SETTINGS,
    remember_me_seconds: { value: NUMBER },
    strict: flag,
    throw_startup_exceptions: {},
    saveHandler: {
      rows: {
        class: {},
        options: {
          isOpen: true,
          rows: {
            'name primary primaryAssignment modifiedColumn lifetimeColumn dataColumn lifetime overrideLifetime': {},
          },
        },
      },
    },
  },
};

const ROUTE_TYPES = ['', '_Static', '_Regex', '_Hostname', '_Chain', '_Module'].map(
  (kind) => `Zend_Controller_Router_Route${kind}`,
);

const isPlainRoute = ({ near }: Surroundings): boolean => [undefined, ROUTE_TYPES[0]].includes(near('type'));

// A route's class may read keys of its own.
const route: Row = {
  isOpen: true,
  isExactInZend: true,
  rows: {
    type: { value: usually(ROUTE_TYPES) },
    route: {
      value: {
        doubt: (text, around) =>
          isPlainRoute(around) && /(?:^|\/)(?:\{[a-z_]\w*\??\}|<[a-z_][\w:]*>)(?:\/|$)/i.test(text)
            ? { message: 'has a variable in a form that Zend takes for text', hint: 'write :name' }
            : undefined,
      },
      whyNeeded: (around) =>
        isPlainRoute(around) &&
        ['chain', 'chains', 'abstract'].every((key) => around.near(key) === undefined) &&
        around.near('defaults') !== undefined
          ? 'so the route matches only the empty path'
          : undefined,
    },
    defaults: { isOpen: true, rows: { 'module controller action': {} } },
    reqs: { also: 'requirements' },
    'map reverse chain chains abstract scheme': {},
  },
};

export const router: Row = {
  also: 'routes routing',
  isOpen: true,
  rows: { routes: { rows: {}, named: route }, chainNameSeparator: {}, useRequestParametersAsGlobal: flag },
};
