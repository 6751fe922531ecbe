import { findRow, noEffect, type Row } from '../option-tables/row.js';
import { FLAG, NUMBER, usually } from '../option-tables/value-rules.js';
import { ofLibrary } from '../option-tables/zend-rules.js';
import { BACKEND_FIELDS } from './backend.js';
import { BACKENDS } from './options.js';
import { ANY_BACKEND } from './parameters.js';

const names = Object.keys(BACKEND_FIELDS);
const ofClasses = noEffect('it says how PHP finds a class', { value: FLAG });
const lifetime: Row = { also: 'ttl expire expiry maxAge' };

const frontend: Row = {
  rows: {
    name: { also: 'type adapter', value: usually(['Core', 'Output', 'Class', 'File', 'Function', 'Page', 'Capture']) },
    customFrontendNaming: ofClasses,
    options: {
      also: 'params',
      isOpenWith: 'customFrontendNaming',
      rows: {
        lifetime,
        cache_id_prefix: {},
        caching: { also: 'enabled' },
        automatic_serialization: noEffect('every value is serialized', { value: FLAG }),
        automatic_cleaning_factor: noEffect('each backend removes what has expired', { value: NUMBER }),
        write_control: noEffect('an entry is written whole or not at all', { value: FLAG }),
        ignore_user_abort: noEffect('it is a setting of PHP', { value: FLAG }),
        logging: noEffect('a failure is an error event of the cache', { value: FLAG }),
        logger: noEffect('a failure is an error event of the cache'),
        'cached_entity cache_by_default cached_methods non_cached_methods cached_functions non_cached_functions master_file master_files master_files_mode ignore_missing_master_files http_conditional debug_header content_type_memorization memorize_headers default_options regexps':
          noEffect('every frontend acts as Core'),
      },
    },
  },
};

const backend: Row = {
  rows: {
    name: { also: 'type adapter driver', value: BACKENDS.rule },
    customBackendNaming: ofClasses,
    options: {
      also: 'params',
      rows: {
        cache_dir: { also: 'directory' },
        host: { also: 'hostname' },
        'file_name_prefix cache_file_perm url port username password server tls connectTimeout commandTimeout database servers':
          {},
        'cache_db_complete_path automatic_vacuum_factor slow_backend fast_backend slow_backend_options fast_backend_options stats_update_factor slow_backend_custom_naming fast_backend_custom_naming slow_backend_autoload fast_backend_autoload auto_refresh_fast_cache public_dir sub_dir file_extension index_filename cache_directory_perm cache_directory_umask debug_header tag_cache disable_caching namespace':
          noEffect('it is for a backend that only Zend has'),
      },
      parameters: { names, has: (name) => names.includes(name) || findRow(ANY_BACKEND, name) !== undefined },
    },
  },
};

// Zend makes a cache only when it is first used, so nothing here stops its boot.
export const cachemanager: Row = {
  also: 'cache caches',
  isExactInZend: true,
  rows: {},
  named: {
    rows: {
      lifetime: { ...lifetime, isNotZends: true },
      prefix: { also: 'keyPrefix', isNotZends: true },
      frontend,
      backend,
      frontendBackendAutoload: ofClasses,
      'store stores serialize deserialize compression': ofLibrary("it is Keyv's; choose a backend"),
    },
  },
};
