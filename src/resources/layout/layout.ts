import { join, sep } from 'node:path';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { formatChain } from '../../text/names.js';
import { FRAME, folderOf } from '../view/frame.js';
import { Html } from '../view/markup.js';
import { LayoutChoice, LayoutState, STATE } from '../view/page-layout.js';
import type { RenderOptions, View } from '../view/view.js';

export interface LayoutOptions extends Omit<RenderOptions, 'suffix'> {
  /** Another layout for this render, or `false` for none. A script may still choose. */
  readonly layout?: string | false;
}

/** @internal */
export interface LayoutSettings {
  readonly app: Scope;
  /** The last wins. */
  readonly paths: readonly string[];
  readonly helperPaths: readonly string[];
  readonly name: string;
  readonly contentKey: string;
  readonly suffix: string;
}

const OWN = Symbol('layout');

/** What a layout was put around, as opposed to what has been assigned to its content. */
class Wrapped extends Html {}

/** Zend finds `my-layout` for `myLayout`. @internal */
export const inflect = (name: string): string =>
  name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '-').toLowerCase();

function scriptOf(view: View, name: string, suffix: string): string {
  if (view.getScriptPath(name, suffix)) return name;
  const inflected = inflect(name);
  return view.getScriptPath(inflected, suffix) ? inflected : name;
}

/** The two-step view. What is set here is the default of every render; `view.layout()` is that of one. */
export class Layout extends LayoutChoice {
  /** @internal */
  readonly [OWN]: { readonly view: View; readonly settings: LayoutSettings; paths: readonly string[] };

  /**
   * A module's layout begins as the bootstrap has left the application's, `outer`.
   * @internal
   */
  constructor(view: View, settings: LayoutSettings, outer?: Layout) {
    const state = new LayoutState(outer?.[STATE]);
    // Unless it names a script of its own.
    if (outer?.[OWN].settings.name !== settings.name) Object.assign(state, { name: settings.name, isEnabled: true });
    super(state);
    this[OWN] = { view, settings, paths: settings.paths };
  }

  getView(): View {
    return this[OWN].view;
  }

  getLayout(): string {
    return this[STATE].name ?? '';
  }

  isEnabled(): boolean {
    return this[STATE].isEnabled === true;
  }

  setLayoutPath(folder: string): this {
    this[OWN].paths = this[OWN].settings.app.searchPaths(folder).reverse();
    return this;
  }

  getContentKey(): string {
    return this[OWN].settings.contentKey;
  }

  /** Makes its name and its variables the defaults of `view.layout()`. */
  attach(view: View): void {
    view[FRAME].page.layout[STATE].defaults = this[STATE];
  }

  /** Renders a view script, and then the layout around it. Both see `vars`. */
  async render(name: string, vars: object = {}, options: LayoutOptions = {}): Promise<string> {
    const { view: base, settings } = this[OWN];
    const view = base.fork(options).assign(vars instanceof Promise ? await vars : vars);
    this.attach(view);
    if (options.layout === false) view.layout().disableLayout();
    else if (options.layout) view.layout().setLayout(options.layout);
    return this.wrap(view, await view.render(name), options.module && folderOf(settings.app, options.module));
  }

  /** The second step alone: the layouts of `view`'s render around `content`. Those of a module's `folder` come first. */
  async wrap(view: View, content: string, folder?: string): Promise<string> {
    const { paths, settings } = this[OWN];
    const hasOwn = !folder || paths.some((path) => path.startsWith(folder + sep));
    const scriptPaths = hasOwn ? paths : [...paths, join(folder, 'layouts', 'scripts')];
    const outer = view.fork({ scriptPaths, helperPaths: settings.helperPaths });
    this.attach(outer);
    const { layout, late } = outer[FRAME].page;
    const state = layout[STATE];
    const rendered: string[] = [];
    let html = content;
    // An async partial in a placeholder may have yet to add its scripts, or to choose the layout.
    await late.finished();
    for (let name = layout.isEnabled() && layout.getLayout(); name; name = layout.isEnabled() && state.name) {
      if (rendered.includes(name)) {
        const message = `layouts lie around each other in a circle: ${formatChain([...rendered, name])}`;
        throw new BootwrightError({ code: 'endless-render', message, hint: 'remove one of their setLayout calls' });
      }
      rendered.push(name);
      layout.reset();
      state.running = name;
      const assigned = state.get(settings.contentKey) ?? new Wrapped('');
      // As in Zend, what has been assigned stays if nothing was rendered.
      const stays = html === '' && rendered.length === 1 && !(assigned instanceof Wrapped);
      if (!stays) state.set(settings.contentKey, new Wrapped(outer[FRAME].page.raw(html)));
      html = await outer.render(scriptOf(outer, name, settings.suffix), undefined, { suffix: settings.suffix });
      await late.finished();
    }
    state.running = undefined;
    return html;
  }
}
