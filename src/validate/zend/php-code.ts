// What an application's own PHP does with the config, as far as its text shows.
import type { Subject } from '../subject.js';
import { asPhpName } from './php-files.js';

/** Returns the file of the PHP plugin that Zend runs in place of its own resource of this name. */
export function phpPluginOf(name: string, { isPhp, findPhpPlugin }: Subject): string | undefined {
  return isPhp ? findPhpPlugin(name) : undefined;
}

/** An `_init` method runs in place of the plugin, unless it asks for that itself. */
export function isReplacedByMethod(name: string, { phpSource }: Subject): boolean {
  const method = new RegExp(`function\\s+_init${asPhpName(name)}\\s*\\(`, 'i');
  const request = new RegExp(`getPluginResource\\(\\s*['"]${asPhpName(name)}['"]`, 'i');
  return method.test(phpSource) && !request.test(phpSource);
}

/** Whether the application may run code of its own for a resource: a method, or a plugin that is not on this disk. */
export function mayBeReplaced(name: string, subject: Subject): boolean {
  return (!subject.checksFiles && subject.hasPluginPaths) || isReplacedByMethod(name, subject);
}

/** Whether the Bootstrap reads a top-level key by itself, or has a method of its name. */
export function isReadByPhp(key: string, { phpSource }: Subject): boolean {
  return new RegExp(`\\b_init${key}\\b|(?:getOption\\(|\\[)\\s*['"]${key}['"]`, 'i').test(phpSource);
}

/** A Bootstrap often hands a block of several values to a class such as Zend_Db, which `--no-files` does not show. */
export function mayBeReadByUnseenPhp(valueCount: number, { isPhp, checksFiles }: Subject): boolean {
  return isPhp && !checksFiles && valueCount > 2;
}
