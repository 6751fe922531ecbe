// The settings of PHP that may stand under `phpSettings`.
import { type Doubt, findRow, type Row, rowsOf } from '../../resources/option-tables/row.js';
import {
  ENCODING,
  firstOf,
  flag,
  matching,
  NUMBER,
  SWITCH_WORDS,
  TIME_ZONE,
  without,
} from '../../resources/option-tables/value-rules.js';
import { SESSION_SETTINGS } from '../../resources/option-tables/web-only.js';
import { closest } from '../../text/spelling.js';
import { byMeaning } from '../suggest.js';

const words = (text: string): string => text.trim().split(/\s+/).join(' ');

const SIZE = 'write a number and one letter, such as 128M';

/** These are the settings of PHP 5.2 to 8.4 that belong to no extension, and those of `date` and `session`. */
const SETTINGS: Row = {
  rows: {
    'date.timezone': { value: TIME_ZONE, also: 'timezone default_timezone date_default_timezone_set' },
    display_errors: {
      value: matching(
        new RegExp(`^(?:${SWITCH_WORDS}|2|stderr|stdout)$`, 'i'),
        'expected true or false',
        'write 1 or 0',
      ),
    },
    error_reporting: {
      value: matching(
        /^(?:-?\d+|on|off|true|false)$/i,
        'is no error level',
        'write E_ALL or the like, in capitals and without quotes',
      ),
    },
    'memory_limit post_max_size upload_max_filesize realpath_cache_size': {
      value: firstOf(
        matching(/^-?\d+\s*[KMG]?$/i, 'is no size that PHP reads', SIZE),
        without(/^[1-9]\d{0,2}$|^(?:1024|2048|4096)$/, 'has no unit, so it is a number of bytes', SIZE),
      ),
    },
    'default_charset input_encoding internal_encoding output_encoding': { value: ENCODING },
    [words(`allow_call_time_pass_reference allow_url_fopen allow_url_include asp_tags auto_detect_line_endings
      auto_globals_jit define_syslog_variables display_startup_errors enable_dl enable_post_data_reading expose_php
      file_uploads html_errors ignore_repeated_errors ignore_repeated_source ignore_user_abort implicit_flush log_errors
      magic_quotes_gpc magic_quotes_runtime magic_quotes_sybase register_argc_argv register_globals register_long_arrays
      report_memleaks report_zend_debug safe_mode short_open_tag track_errors xmlrpc_errors y2k_compliance`)]: flag,
    [words(`default_socket_timeout hard_timeout max_execution_time max_file_uploads max_input_nesting_level max_input_time
      max_input_vars max_multipart_body_parts precision realpath_cache_ttl serialize_precision smtp_port
      unserialize_max_depth xmlrpc_error_number`)]: { value: NUMBER },
    [words(`always_populate_raw_post_data auto_append_file auto_prepend_file browscap default_mimetype disable_classes
      disable_functions doc_root docref_ext docref_root engine error_append_string error_log error_log_mode
      error_prepend_string extension extension_dir from include_path log_errors_max_len open_basedir output_buffering
      output_handler request_order safe_mode_allowed_env_vars safe_mode_exec_dir safe_mode_gid safe_mode_include_dir
      safe_mode_protected_env_vars sendmail_from sendmail_path SMTP sys_temp_dir unserialize_callback_func upload_tmp_dir
      user_agent user_dir variables_order zend_extension date.default_latitude date.default_longitude date.sunrise_zenith
      date.sunset_zenith`)]: {},
    ...Object.fromEntries(rowsOf({ rows: SESSION_SETTINGS }).map(([name, row]) => [`session.${name}`, row])),
  },
};

/** Other extensions may have any setting, so these few serve only to catch a misspelling. */
const OF_EXTENSIONS = words(`mbstring.internal_encoding mbstring.language iconv.internal_encoding iconv.input_encoding
  iconv.output_encoding intl.default_locale soap.wsdl_cache_enabled zlib.output_compression pcre.backtrack_limit
  opcache.enable`).split(' ');

const NAMES = [...rowsOf(SETTINGS).map(([name]) => name), ...OF_EXTENSIONS];

export const isSetting = (name: string): boolean => NAMES.includes(name);

/** Returns the setting that a name is, or nearly is. */
export const settingLike = (name: string): string | undefined => closest(name, NAMES) ?? byMeaning(name, SETTINGS);

/** Returns the setting that differs from a name only in where it has dots and where underscores. */
export function settingWithDots(name: string): string | undefined {
  return NAMES.find((known) => known.replaceAll('.', '_') === name.replaceAll('.', '_'));
}

/** No setting is judged by another, so none has surroundings. */
const NOWHERE = { near: () => undefined, keysAt: () => [] };

export function doubtAboutSetting(name: string, text: string): Doubt | undefined {
  return findRow(SETTINGS, name)?.[1].value?.doubt?.(text, NOWHERE);
}
