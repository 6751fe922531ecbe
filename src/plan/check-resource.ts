import { type ConfigNode, eachLeaf } from '../config/node.js';
import type { Secrets } from '../config/secrets.js';
import { faultAt, type Place } from '../config/source.js';
import type { CheckContext, Reference } from '../contract/definition.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { messageOf } from '../diagnostics/errors.js';
import { checkOptions } from '../options/check-options.js';
import { OptionReport } from '../options/option-report.js';
import { splitOptions } from '../options/split-options.js';
import { closest } from '../text/spelling.js';
import type { Binding } from './resolve.js';

export interface Dependency {
  readonly name: string;
  /** The need that it serves, if the definition calls that by another name. */
  readonly serves?: string;
  /** Of one that config added: its key under `dependsOn`. */
  readonly key?: string;
  readonly isOptional?: boolean;
  /** The line that added it, if config did. */
  readonly place?: Place;
}

/** A resource whose options have been checked, and whose dependencies are known by name. */
export interface Checked {
  /** What was checked, if resolvers have added to the config. */
  readonly node?: ConfigNode;
  readonly options: unknown;
  /** Whether `options` came out of the schema. If not, they are only what it was offered. */
  readonly isValid: boolean;
  readonly dependencies: readonly Dependency[];
  readonly diagnostics: readonly Diagnostic[];
}

/** A function of the options is called only with `checked` ones. */
function declaredIn(
  { definition, uses, name: ownName }: Binding,
  field: 'dependsOn' | 'optional',
  checked?: { options: unknown },
): Dependency[] {
  const names = definition[field];
  const listed = typeof names === 'function' ? checked && names(checked.options) : names;
  if (!listed) return [];
  const isOptional = field === 'optional';
  return (typeof listed === 'string' ? [listed] : listed).map((need) => {
    if (typeof names === 'function' && typeof need === 'object')
      throw new Error('a function must give names; list the definition in the resources option');
    const name = typeof need === 'string' ? need : String(need?.type);
    // The parts of a named instance are its own.
    const isPart = uses !== undefined && name.toLowerCase().startsWith(`${uses.toLowerCase()}.`);
    return isPart ? { name: ownName + name.slice(uses.length), serves: name, isOptional } : { name, isOptional };
  });
}

/** Those that can be known: the declared ones, as config has rewired them, and those that it adds. */
function dependenciesOf(binding: Binding, checked?: { options: unknown }): Dependency[] {
  const declared = declaredIn(binding, 'dependsOn', checked).concat(declaredIn(binding, 'optional', checked));
  const { dependsOn } = splitOptions(binding.node);
  if (!dependsOn) return declared;
  const written: Dependency[] = [];
  eachLeaf(dependsOn, ({ text, unset, place }, keys) => {
    if (text !== '' && !unset) written.push({ name: text.trim(), place, key: keys.join('.').toLowerCase() });
  });
  const rewired = declared.map((need) => {
    const { serves = need.name } = need;
    const other = written.find(({ key }) => key === serves.toLowerCase());
    return other ? { ...other, serves } : need;
  });
  return rewired.concat(written);
}

/** `dependsOn.stroe = archive` would add a dependency, and leave `store` as it is. */
function misspeltNeeds({ path }: Binding, dependencies: readonly Dependency[]): Diagnostic[] {
  const needs = dependencies.flatMap(({ key, name, serves }) => serves ?? (key === undefined ? name : []));
  return dependencies.flatMap(({ key, serves, place }) => {
    const meant = key && !serves && !/^\d+$/.test(key) ? closest(key, needs) : undefined;
    if (!meant || meant.toLowerCase() === key) return [];
    const at = [...path, 'dependsOn', key].join('.');
    const [message, hint] = [
      `${at}: did you mean ${meant}?`,
      `rename it to serve that need, or write dependsOn[] to add one`,
    ];
    return faultAt(place, { severity: 'warning', code: 'unknown-option', path: at, message, hint });
  });
}

const isUntyped = (need: string | Reference): boolean => typeof need !== 'string' && !need?.type;

/** A definition in `dependsOn` is found by its type. */
function hasUntypedReference({ dependsOn, optional }: Binding['definition']): boolean {
  return (
    (Array.isArray(dependsOn) && dependsOn.some(isUntyped)) || (Array.isArray(optional) && optional.some(isUntyped))
  );
}

export function needsCheck({ node, definition }: Binding): boolean {
  const { schema, defaults, check, dependsOn, optional } = definition;
  return (
    Boolean(node || schema || defaults || check) ||
    typeof dependsOn === 'function' ||
    typeof optional === 'function' ||
    hasUntypedReference(definition)
  );
}

/** All there is to know of a resource that needs no check, and a first guess at one that does. */
export function unchecked(binding: Binding): Checked {
  const dependencies = hasUntypedReference(binding.definition) ? [] : dependenciesOf(binding);
  return { options: {}, isValid: true, dependencies, diagnostics: [] };
}

/** `withContext` runs the plugin's own functions, and gives them what they may know besides their options. */
export async function checkResource(
  binding: Binding,
  secrets: Secrets,
  withContext: (options: unknown, run: (context: Omit<CheckContext, 'report'>) => void) => void,
): Promise<Checked> {
  const { definition, node, path, source } = binding;
  const { schema, defaults, ignoreCase = false } = definition;
  const written = splitOptions(node).options;
  const report = new OptionReport(written, path, secrets, node?.place);
  const { valid, options } = await checkOptions(written, { schema, defaults, ignoreCase: () => ignoreCase }, report);
  // Each part is planned too, and knows better what a misspelt key in it has caused.
  if (valid && definition.part) report.nearMisses = report.nearMisses.filter((miss) => miss.path.length === 1);
  let dependencies = dependenciesOf(binding);
  try {
    withContext(options, (context) => {
      if (!valid) return;
      definition.check?.({ ...context, report: (option, fault) => report.add(option, fault) });
      dependencies = dependenciesOf(binding, { options });
    });
  } catch (error) {
    const message = `its check or dependsOn threw: ${messageOf(error)}`;
    report.add([], { code: 'invalid-plugin', message, hint: `correct it in ${source}` });
  }
  if (hasUntypedReference(definition)) {
    const message = 'its dependsOn or optional has an item that is neither a name nor a definition with a type';
    report.add([], { code: 'invalid-plugin', message, hint: `give that definition a type, in ${source}` });
    dependencies = [];
  }
  return {
    options,
    isValid: valid,
    dependencies,
    diagnostics: [...report.diagnostics(), ...misspeltNeeds(binding, dependencies)],
  };
}
