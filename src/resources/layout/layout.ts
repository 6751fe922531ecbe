import { join, sep } from 'node:path';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError, formatChain } from '../../diagnostics/errors.js';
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
  readonly name: string;
  readonly contentKey: string;
  readonly suffix: string;
}

/** The two-step view. What is set here is the default of every render; `view.layout()` is that of one. */
export class Layout {
  readonly #view: View;
  readonly #settings: LayoutSettings;
  #paths: readonly string[];
  #name: string;
  #isEnabled = true;

  /** @internal */
  constructor(view: View, settings: LayoutSettings) {
    this.#view = view;
    this.#settings = settings;
    this.#paths = settings.paths;
    this.#name = settings.name;
  }

  /**
   * Takes over what the application's bootstrap has chosen, unless this module names a layout of its own.
   * @internal
   */
  follow(outer: Layout): void {
    if (outer.#settings.name !== this.#settings.name) return;
    this.#name = outer.#name;
    this.#isEnabled = outer.#isEnabled;
  }

  getView(): View {
    return this.#view;
  }

  getLayout(): string {
    return this.#name;
  }

  setLayout(name: string): this {
    this.#name = name;
    return this.enableLayout();
  }

  enableLayout(): this {
    this.#isEnabled = true;
    return this;
  }

  disableLayout(): this {
    this.#isEnabled = false;
    return this;
  }

  isEnabled(): boolean {
    return this.#isEnabled;
  }

  setLayoutPath(folder: string): this {
    this.#paths = this.#settings.app.searchPaths(folder).reverse();
    return this;
  }

  getContentKey(): string {
    return this.#settings.contentKey;
  }

  /** Renders a view script, and then the layout around it. Both see `vars`. */
  async render(name: string, vars: object = {}, options: LayoutOptions = {}): Promise<string> {
    const view = this.#view.fork(options).assign(vars);
    if (options.layout === false) view.layout().disableLayout();
    else if (options.layout) view.layout().setLayout(options.layout);
    const folder = options.module && this.#settings.app.module(options.module).getPath();
    return this.wrap(view, await view.render(name), folder);
  }

  /** The second step alone: the layouts of `view`'s render around `content`. Those of a module's `folder` come first. */
  async wrap(view: View, content: string, folder?: string): Promise<string> {
    const { contentKey, suffix } = this.#settings;
    const chosen = view.layout();
    if (!(chosen.isEnabled() ?? this.#isEnabled)) return content;
    const hasOwn = !folder || this.#paths.some((path) => path.startsWith(folder + sep));
    const outer = view.fork({
      scriptPaths: hasOwn ? this.#paths : [...this.#paths, join(folder, 'layouts', 'scripts')],
    });
    const rendered: string[] = [];
    let html = content;
    for (let name: string | undefined = chosen.getLayout() ?? this.#name; name; name = chosen.getLayout()) {
      if (rendered.includes(name)) {
        const message = `layouts lie around each other in a circle: ${formatChain([...rendered, name])}`;
        throw new BootwrightError({ code: 'endless-render', message, hint: 'remove one of their setLayout calls' });
      }
      rendered.push(name);
      chosen.reset()[contentKey] = view.raw(html);
      html = await outer.render(name, undefined, { suffix });
    }
    return html;
  }
}
