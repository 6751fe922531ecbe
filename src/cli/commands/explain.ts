import { ConfigError, type Explanation, formatOrigin } from '../../index.js';
import { inspect } from '../inspect.js';
import { paint, print, printJson, shortPath, table } from '../output.js';
import { environmentOf, type Settings } from '../settings.js';

function show({ path, value, settings }: Explanation): string {
  const rows = settings.map(({ file, line, section, value: written }, index) => [
    index === 0 ? '  set by   ' : '  replacing',
    formatOrigin({ file: file ? shortPath(file) : 'code', line }),
    section === undefined ? '' : `[${section}]`,
    JSON.stringify(written),
  ]);
  return `${paint('bold', path)} = ${JSON.stringify(value)}\n${table(rows)}`;
}

export default async function explain([path = '']: readonly string[], settings: Settings): Promise<number> {
  const environment = environmentOf(settings);
  const inspector = await inspect(environment, settings);
  const [first = '', ...rest] = path.split('.');
  // `blog.title` may be set in the module's own file too.
  const module =
    settings.module === undefined
      ? inspector.modules.find((name) => name.toLowerCase() === first.toLowerCase())
      : undefined;
  const explainIn = async (name: string | undefined, wanted: string): Promise<Explanation[]> => {
    try {
      const own = name === settings.module ? inspector : await inspect(environment, { ...settings, module: name });
      return own.explain(wanted, settings);
    } catch (error) {
      // A module's resources inherit the options that it does not set.
      if (name === undefined || !/^resources\./i.test(wanted) || error instanceof ConfigError) throw error;
      return explainIn(undefined, wanted);
    }
  };
  const explanations = module
    ? (await explainIn(module, rest.join('.'))).map((found) => ({ ...found, path: `${module}.${found.path}` }))
    : await explainIn(settings.module, path);
  if (settings.format === 'json') printJson({ environment, explanations });
  else print(explanations.map(show).join('\n\n'));
  return 0;
}
