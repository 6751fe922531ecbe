import { join } from 'node:path';
import * as z from 'zod/mini';
import type { OptionsContext } from '../../contract/definition.js';
import { flag, option, text } from '../fields.js';
import { folders, placesOf } from '../folders.js';

const FIELDS = {
  basePath: option(folders, 'Folders with scripts and helpers in them, besides APPLICATION_PATH/views.'),
  scriptPath: option(folders, 'Further folders of scripts. The last wins.'),
  helperPath: option(folders, 'Further folders of helpers. The last wins.'),
  doctype: option(text, 'Such as HTML5 or XHTML1_STRICT. Default: HTML5.'),
  encoding: option(text, 'What getEncoding() gives. Default: UTF-8.'),
  charset: option(text, 'Adds a meta element with this charset.'),
  contentType: option(text, 'Adds a meta element with this Content-Type.'),
  title: option(text, 'The first part of every title.'),
  titleSeparator: option(text, 'What stands between the parts of a title.'),
  assign: option(z.record(text, z.unknown()), 'Variables for every render.'),
  strictVars: option(flag, 'Makes it an error to read a variable that is not set.'),
  cache: option(flag, 'Off, a script is read again at each use, as while it is being written. Default: on.'),
};

export const schema = z.looseObject(FIELDS);

export type ViewOptions = z.output<typeof schema>;

/** The folders of scripts or of helpers, the winner last. */
export function foldersOf({ options, app }: OptionsContext<ViewOptions>, kind: 'scripts' | 'helpers'): string[] {
  const own = [app.getApplication(), app].map((scope) => join(scope.getPath(), 'views'));
  const bases = [...own, ...placesOf(app, options.basePath)].map((base) => join(base, kind));
  const all = [...bases, ...placesOf(app, kind === 'scripts' ? options.scriptPath : options.helperPath)];
  return [...new Set(all.reverse())].reverse();
}
