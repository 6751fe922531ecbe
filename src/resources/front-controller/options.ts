import * as z from 'zod/mini';
import type { Scope } from '../../contract/scope.js';
import { flag, option, text, texts } from '../fields.js';
import { folders } from '../folders.js';

const plugin = z.union([
  text,
  z.looseObject({
    class: text,
    stackIndex: option(z.number(), 'Plugins run in the order of this number. Default: the next free one from 0.'),
    options: option(z.unknown(), 'What its constructor gets.'),
  }),
]);

const FIELDS = {
  controllerDirectory: option(
    z.union([text, z.record(text, text)]),
    'The folder of controllers, or one for each module. Default: APPLICATION_PATH/controllers.',
  ),
  moduleDirectory: option(texts, 'The folders of modules. Default: APPLICATION_PATH/modules.'),
  moduleControllerDirectoryName: option(text, "The folder of a module's controllers. Default: controllers."),
  defaultModule: option(text, 'Default: default, which is the application itself.'),
  defaultControllerName: option(text, 'Default: index.'),
  defaultAction: option(text, 'Default: index.'),
  params: option(z.record(text, z.unknown()), 'Values for getParam. So is every key that is no option.'),
  plugins: option(
    z.union([text, z.array(plugin), z.record(text, plugin)]),
    'Controller plugins, each by its class name or its file.',
  ),
  actionHelperPaths: option(folders, 'Folders of action helpers, besides helpers in the controller folder.'),
  noErrorHandler: option(flag, 'The same as throwExceptions.'),
  noViewRenderer: option(flag, 'Renders no script unless the action asks.'),
  throwExceptions: option(flag, 'Throws a failure even if there is an ErrorController.'),
};

export const schema = z.looseObject(FIELDS);

export type FrontOptions = z.output<typeof schema>;

export function paramsOf(options: FrontOptions): Map<string, unknown> {
  const others = Object.entries(options).filter(([key]) => !Object.hasOwn(FIELDS, key));
  return new Map([...others, ...Object.entries(options.params ?? {})]);
}

export interface PluginEntry {
  readonly name: string;
  readonly stackIndex?: number;
  readonly options?: unknown;
  readonly path: readonly string[];
  /** Where it is written, if not among the resource's own options. */
  readonly keys?: string;
}

/** Also those that are switched off. */
export function entriesOf({ plugins = {} }: FrontOptions): PluginEntry[] {
  const entries = typeof plugins === 'string' ? [[undefined, plugins] as const] : Object.entries(plugins);
  return entries.map(([key, given]) => {
    const { class: name, stackIndex, options } = typeof given === 'string' ? ({ class: given } as never) : given;
    const path = ['plugins', key, typeof given === 'string' ? undefined : 'class'].filter((part) => part !== undefined);
    return { name, stackIndex, options, path };
  });
}

/** A child section takes an inherited plugin out with `plugins.name = off`. */
export const isSwitchedOff = ({ name }: PluginEntry): boolean => /^(?:|off|false|no|null|0)$/i.test(name);

export const pluginsOf = (options: FrontOptions): PluginEntry[] =>
  entriesOf(options).filter((entry) => !isSwitchedOff(entry));

export const isZendPlugin = ({ name }: PluginEntry): boolean => /^\\?ZendX?_/.test(name);

/** Whether a scope's own config sets an option. A module's options also hold those that it inherits. */
export const isWrittenIn = (scope: Scope, path: readonly string[]): boolean =>
  scope.hasOption(['resources.frontController', ...path].join('.'));
