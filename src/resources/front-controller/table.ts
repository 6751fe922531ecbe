import { noEffect, type Row, type Rows } from '../option-tables/row.js';
import { FLAG, flag, without } from '../option-tables/value-rules.js';
import { always } from '../option-tables/zend-rules.js';

const onlyParam = (hint: string, more: Row = {}): Row => ({
  ...more,
  fault: {
    severity: 'notice',
    code: 'no-effect',
    message: 'is only a param, because the dispatch loop is built in',
    hint,
  },
});

/** Zend reads these from its params, and every key that is no option is a param. */
const PARAMS: Rows = {
  displayExceptions: { ...flag, also: 'displayErrors' },
  throwExceptions: flag,
  'noErrorHandler noViewRenderer': flag,
  prefixDefaultModule: noEffect('a controller is found by its file, not by its class', { value: FLAG }),
  disableOutputBuffering: noEffect('a dispatch gives its page as text', { value: FLAG }),
  useDefaultControllerAlways: onlyParam('forward from the ErrorController where the type is not-found', flag),
  dispatcher: onlyParam('change the request in a plugin'),
};

const plugin: Row = { rows: { class: { also: 'name' }, stackIndex: { also: 'priority order index' }, options: {} } };

export const frontController: Row = {
  also: 'front controller',
  isOpen: true,
  rows: {
    controllerDirectory: {},
    moduleDirectory: { failsZend: always },
    moduleControllerDirectoryName: {},
    defaultModule: {},
    defaultControllerName: {
      value: without(/.Controller$|\.php$/, 'is the name of a class or a file', 'write index for IndexController'),
    },
    defaultAction: { value: without(/.Action$/, 'is the name of a method', 'write index for indexAction') },
    params: { isOpen: true, isExactInZend: true, rows: PARAMS, failsZend: always },
    plugins: { isOpen: true, rows: {}, named: plugin },
    actionHelperPaths: { also: 'helperPaths' },
    baseUrl: noEffect('there are no URLs here, so it is only a param', {
      also: 'basePath',
      value: without(/^\w+:\/\//, 'is a whole URL, where Zend expects its path', 'write one such as /shop'),
    }),
    returnResponse: noEffect('a dispatch always gives its page back', { value: FLAG }),
    ...PARAMS,
  },
};
