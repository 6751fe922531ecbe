// What several tables say of Zend's part in an option. Only `validate` and the JSON Schemas load it.
import { type Row, unsupported } from './row.js';

/** As `failsZend`, it says that every error at the option stops Zend too. */
export const always = (): boolean => true;

/** Makes the row of an option of the library beneath a built-in, which Zend never had. */
export const ofLibrary = (hint: string): Row => unsupported(hint, { isNotZends: true });

const shortName = (name: string): string => name.toLowerCase().replace(/^zend_\w+?_(?:adapter|transport)_|[_ ]/g, '');

/** Zend fails at a name that is none of `names`, unless the option `namespace` says where else to look for its class. */
export function unlessZendHas(names: string, namespace?: string): NonNullable<Row['failsZend']> {
  return (text, { near }) => {
    const hasOwnClasses = namespace !== undefined && near(namespace) !== undefined;
    const known = names.split(' ').map(shortName);
    return !hasOwnClasses && !known.includes(shortName(text ?? ''));
  };
}

/** Tells whether a text is a whole class name, which Zend takes in place of some of its own. */
export const isOwnClass = (text = ''): boolean => /^\\?(?!Zend_)[A-Z]\w*[_\\]\w/.test(text);
