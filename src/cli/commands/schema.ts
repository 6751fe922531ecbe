import { generateSchema } from '../../index.js';
import { printJson } from '../output.js';
import { layersOf, loadOptionsOf, type Settings } from '../settings.js';

export default async function schema(_args: readonly string[], settings: Settings): Promise<number> {
  printJson(await generateSchema(layersOf(settings), { ...loadOptionsOf(settings), environments: settings.env }));
  return 0;
}
