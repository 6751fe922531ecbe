// A compiled body reaches the module around it by these names. oxc has chosen those that begin with `__vite`.
export const IMPORT = '__vite_ssr_import__';
export const IMPORT_IN_PLACE = '__importInPlace';
export const DYNAMIC_IMPORT = '__vite_ssr_dynamic_import__';
export const EXPORTS = '__vite_ssr_exports__';
export const EXPORT_ALL = '__vite_ssr_exportAll__';
export const IMPORT_META = '__vite_ssr_import_meta__';
export const DEFAULT = '__vite_ssr_export_default__';
export const DEFINE = '__defineProperty';
export const SET_MEMBER = '__setEnumMember';
/** This `typeof` is blind to the values which Bootwright has lent. A variable of the same name keeps its own type. */
export const TYPE_OF = '__typeOf';

/** CommonJS has these names, and Bootwright lends them to a compiled ES module too. */
export const COMMON_JS_NAMES = ['require', 'module', 'exports', '__dirname', '__filename'];
/** The source of a pattern that matches any of them. */
export const COMMON_JS_NAME = `(?:${COMMON_JS_NAMES.join('|')})\\b`;

/** Returns the text with which a body begins its call to import a specifier. */
export const importCallOf = (specifier: string): string => `${IMPORT}(${JSON.stringify(specifier)}`;
