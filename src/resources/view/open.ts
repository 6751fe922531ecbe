import type { ResourceContext } from '../../contract/definition.js';
import type { Translator } from '../translate/translator.js';
import type { Environment, Frame } from './frame.js';
import { foldersOf, type ViewOptions } from './options.js';
import { Page } from './page.js';
import { Site } from './site.js';
import { loadEta } from './template.js';
import { Variables } from './vars.js';
import { View, viewOf } from './view.js';

type Context = ResourceContext<ViewOptions>;

/** For a module's own view, the application's, if that has started. */
function outerViewOf({ app }: Context): View | undefined {
  const root = app.getApplication();
  const view: unknown = app !== root && root.hasResource('view') ? root.getResource('view') : undefined;
  return view instanceof View ? view : undefined;
}

function create(context: Context, environment: Environment, outer: View | undefined): View {
  const folders = (kind: 'scripts' | 'helpers'): string[] => {
    const known = outer ? foldersOf({ ...context, app: outer.getScope(), options: outer.getOptions() }, kind) : [];
    return foldersOf(context, kind).filter((folder) => !known.includes(folder));
  };
  if (outer) return outer.derive(environment, folders('scripts'), folders('helpers'));
  const workshop = {
    scope: context.app,
    templates: context.options.cache === false ? undefined : new Map(),
    install: View.install,
  };
  const site = new Site<new (frame: Frame) => object>(workshop, View, []).with(folders('scripts'), folders('helpers'));
  return viewOf({ environment, site, page: new Page(), vars: environment.vars });
}

export async function openView(context: Context): Promise<View> {
  await loadEta();
  const { app, options, deps } = context;
  const outer = outerViewOf(context);
  const view = create(
    context,
    { app, options, translator: deps.translate as Translator | undefined, vars: new Variables({}) },
    outer,
  );

  // What a module only inherits is set already, and the application's bootstrap may have changed it since.
  const ownOf = <Map extends object>(given: Map, inherited: object = {}): Partial<Map> =>
    Object.fromEntries(
      Object.entries(given).filter(
        ([key, value]) => JSON.stringify(value) !== JSON.stringify(Reflect.get(inherited, key)),
      ),
    ) as Partial<Map>;
  const { doctype, contentType, charset, title, titleSeparator } = ownOf(options, outer?.getOptions());
  if (doctype) view.doctype(view.raw(doctype));
  if (contentType) view.headMeta().setHttpEquiv('Content-Type', contentType);
  if (charset) view.headMeta().setCharset(charset);
  if (title !== undefined) view.headTitle().clear();
  if (titleSeparator !== undefined) view.headTitle().setSeparator(titleSeparator);
  view.headTitle(title);
  return view.assign(ownOf(options.assign ?? {}, outer?.getOptions().assign)).ready();
}
