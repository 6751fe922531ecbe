import { inspect } from '../inspect.js';
import { print, printJson, tellDiagnostics } from '../output.js';
import { environmentOf, type Settings } from '../settings.js';

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** The `ini` package writes a list of maps as JSON text, so such a list becomes numbered sections. */
function forIni(value: unknown): unknown {
  if (!isObject(value) || (Array.isArray(value) && !value.some(isObject))) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, forIni(child)]));
}

export default async function config([path]: readonly string[], settings: Settings): Promise<number> {
  const inspector = await inspect(environmentOf(settings), settings, settings.showSecrets ? path : undefined);
  tellDiagnostics(inspector.diagnostics);
  const value = inspector.get(path, settings);
  if (settings.format === 'json') printJson(value);
  // Version 1.1 quotes the text `no` and `on`, which would otherwise be read back as booleans.
  else if (settings.format === 'yaml')
    print((await import('../yaml.js')).stringify(value, { version: '1.1', lineWidth: 0 }));
  else {
    const tree = isObject(value) && !Array.isArray(value) ? value : { [path?.split('.').at(-1) ?? '']: value };
    print((await import('ini')).stringify(forIni(tree), { whitespace: true }));
  }
  return 0;
}
