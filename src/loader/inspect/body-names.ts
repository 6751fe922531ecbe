// The names that a compiled body has for the module around it.
export const IMPORT = '__vite_ssr_import__';
export const IMPORT_IN_PLACE = '__importInPlace';
export const DYNAMIC_IMPORT = '__vite_ssr_dynamic_import__';
export const EXPORTS = '__vite_ssr_exports__';
export const EXPORT_ALL = '__vite_ssr_exportAll__';
export const IMPORT_META = '__vite_ssr_import_meta__';
export const DEFAULT = '__vite_ssr_export_default__';
export const DEFINE = '__defineProperty';
