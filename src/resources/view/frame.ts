import { join } from 'node:path';
import type { Scope } from '../../contract/scope.js';
import type { Translator } from '../translate/translator.js';
import type { ViewOptions } from './options.js';
import type { Output } from './output.js';
import type { Page } from './page.js';
import type { Site } from './site.js';
import type { Host, Rendered } from './template.js';
import { deeper, type Trail } from './trail.js';
import { strict, Variables } from './vars.js';

export const FRAME = Symbol('frame');

/** What all views of one resource share. */
export interface Environment {
  readonly app: Scope;
  readonly options: ViewOptions;
  readonly translator: Translator | undefined;
  /** The resource's own. */
  readonly vars: Variables;
}

/** The state of a view: of the resource, of a fork, or of one run of a script. */
export interface Frame {
  readonly environment: Environment;
  site: Site<new (frame: Frame) => object>;
  readonly page: Page;
  readonly vars: Variables;
  /** The application's, when the render began: one that outlasts a shutdown must start nothing. */
  readonly lifetime?: AbortSignal;
  /** Only within a script. */
  readonly trail?: Trail;
  /** The output of the script that has called this one. */
  readonly outer?: Output;
  output?: Output;
}

export const isResource = ({ vars, environment }: Frame): boolean => vars === environment.vars;

/** What a helper gives, as the script that has called it gets it. */
export const watched = <Given>({ output }: Frame, given: Given): Given => (output ? output.watch(given) : given);

/** The folder of a module. `default` is the application, unless a module has that name. */
export function folderOf(scope: Scope, module: string): string {
  const app = scope.getApplication();
  return (module === 'default' && !app.getModuleNames().includes(module) ? app : app.module(module)).getPath();
}

/** `frame`, with the scripts and helpers of `module` first. */
export function inModule(frame: Frame, module: string | null | undefined): Frame {
  if (module == null) return frame;
  return { ...frame, site: frame.site.withBase(join(folderOf(frame.environment.app, module), 'views')) };
}

class EtaHost implements Host {
  readonly config = this;
  readonly #frame: Frame;

  constructor(frame: Frame) {
    this.#frame = frame;
  }

  render(name: string, vars: object, options?: object): string {
    return this.#frame.page.raw(this.renderAsync(name, vars, options));
  }

  renderAsync(name: string, vars: object, options?: object): Rendered {
    return watched(this.#frame, runShared(this.#frame, name.replace(/^\//, ''), { ...vars }, undefined, options));
  }
}

/** Runs a script on behalf of `caller`. `eta` is what Eta passes from one of its scripts to the next. */
export function run(caller: Frame, name: string, vars: Variables, suffix?: string, eta?: object): Rendered {
  const { environment, site, page, lifetime } = caller;
  if (site.loading) return site.loading.then(() => run(caller, name, vars, suffix, eta));
  const template = site.template(name, suffix ?? undefined);
  const frame: Frame = {
    environment,
    site,
    page,
    vars,
    lifetime,
    trail: deeper(caller.trail, name),
    outer: caller.output,
    output: undefined,
  };
  const { current } = page;
  try {
    const it = environment.options.strictVars ? strict(vars.own) : vars.own;
    return template.render(new site.View(frame), it, eta, new EtaHost(frame), frame);
  } finally {
    page.current = current ?? page.current;
  }
}

/** Runs a script that begins with `given`, and whose changes to its variables reach `caller`. */
export function runShared(
  caller: Frame,
  name: string,
  given: Record<string, unknown>,
  suffix?: string,
  eta?: object,
): Rendered {
  const vars = new Variables({ ...given }, caller.vars);
  const finish = (html: string): string => {
    vars.shareChanges(given);
    return html;
  };
  const html = run(caller, name, vars, suffix, eta);
  return typeof html === 'string' ? finish(html) : html.then(finish);
}
