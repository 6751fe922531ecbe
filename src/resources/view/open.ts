import type { ResourceContext } from '../../contract/definition.js';
import type { Translator } from '../translate/translator.js';
import { foldersOf, type ViewOptions } from './options.js';
import { Page } from './page.js';
import { Site } from './site.js';
import { View } from './view.js';

export function openView(context: ResourceContext<ViewOptions>): Promise<View> {
  const { app, options, deps } = context;
  const environment = {
    app,
    strictVars: options.strictVars === true,
    encoding: options.encoding || 'UTF-8',
    translator: deps.translate as Translator | undefined,
    vars: { ...options.assign },
  };
  const workshop = { templates: options.cache === false ? undefined : new Map(), install: View.install };
  const site = new Site(workshop, View, []).with(foldersOf(context, 'scripts'), foldersOf(context, 'helpers'));
  const view = new site.View(environment, site, new Page(), environment.vars);
  if (options.doctype) view.doctype(options.doctype);
  if (options.contentType) view.headMeta().appendHttpEquiv('Content-Type', options.contentType);
  if (options.charset) view.headMeta().setCharset(options.charset);
  view.headTitle(options.title).setSeparator(options.titleSeparator ?? '');
  return view.ready();
}
