import { noEffect, type Row, unsupported } from '../option-tables/row.js';
import { CONTENT_TYPE, ENCODING, FLAG } from '../option-tables/value-rules.js';
import { ofLibrary } from '../option-tables/zend-rules.js';
import { DOCTYPES } from './doctypes.js';

export const view: Row = {
  also: 'template templates',
  isExactInZend: true,
  rows: {
    basePath: {},
    scriptPath: { also: 'path views viewPath templatePath' },
    helperPath: { also: 'helpers' },
    doctype: { value: { choices: Object.keys(DOCTYPES), otherForms: '<!DOCTYPE.*' } },
    'encoding charset': { value: ENCODING },
    contentType: { value: CONTENT_TYPE },
    title: { also: 'headTitle' },
    titleSeparator: { also: 'separator' },
    assign: { also: 'vars variables' },
    'strictVars cache': {},
    'basePathPrefix helperPathPrefix filterPathPrefix': noEffect('a helper is found by the name of its file'),
    'escape autoEscape': noEffect('<%= %> and escape() always escape for HTML'),
    lfiProtectionOn: noEffect('the name of a script can never leave its folder', { value: FLAG }),
    useStreamWrapper: noEffect("it is for PHP's short tags", { value: FLAG }),
    'filter filterPath': unsupported('change the page in dispatchLoopShutdown of a controller plugin'),
    'tags varName useWith autoTrim rmWhitespace defaultExtension': ofLibrary(
      "it is Eta's, and all scripts are read with the same settings",
    ),
  },
};
