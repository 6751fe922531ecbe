// A section that is indented becomes a key, and a key that is not becomes a section.
import { type ConfigNode, childOf, childrenOf } from '../config/node.js';
import { faultAt } from '../config/source.js';
import { RESOURCES } from '../resources/option-tables/resources.js';
import { findRow } from '../resources/option-tables/row.js';
import { type Finding, findingAt } from './finding.js';
import { RESERVED } from './reserved-keys.js';
import { isUsualEnvironment } from './sections.js';
import type { Subject } from './subject.js';

const isIndented = ({ source }: ConfigNode['place']): boolean => /\.(?:ya?ml|json)\b[^/]*$/i.test(source?.file ?? '');

function nestedSections(node: ConfigNode, path: readonly string[], subject: Subject): Finding[] {
  const { config, modules } = subject.setup;
  return [...childrenOf(node)].flatMap(([key, child]) => {
    const keys = [...path, key];
    if (child.kind === 'leaf') return [];
    const parent = childOf(child, '_extends');
    const hasParent = parent?.kind === 'leaf' && config.hierarchy.has(parent.text);
    const isOwn = subject.claimed.has((keys[0] as string).toLowerCase()) || modules.ownerOf(key);
    const isLikeOne =
      isUsualEnvironment(key) && !isOwn && path.length === 0 && childOf(child, 'resources')?.kind === 'branch';
    const { section } = child.place;
    if (section === undefined || !isIndented(child.place) || !(hasParent || isLikeOne))
      return nestedSections(child, keys, subject);
    const message = `is read as a key of ${section}, and not as an environment`;
    const hint = `indent ${hasParent ? '_extends by one level, under a name that is ' : `${key} `}as far out as ${section}`;
    return findingAt(child.place, keys, { code: 'not-an-environment', message, hint });
  });
}

/** What the environment was meant to be a key of, if it has the name of a key and nothing of an environment. */
async function sectionForKey({ setup, claimed }: Subject): Promise<Finding[]> {
  const { config, configSet, catalog } = setup;
  const { hierarchy, environment: name, root } = config;
  const { place, parent } = hierarchy.get(name) ?? {};
  if (!place?.source || !isIndented(place) || parent !== undefined || isUsualEnvironment(name)) return [];
  const isParent = [...hierarchy.values()].some((other) => other.parent === name);
  const isAnchor = /:\s+&/.test(place.source.lineAt(place.source.position(place.offset ?? 0).line));
  const id = name.toLowerCase();
  const written = [...root.children].filter(([, child]) => child.place.section === name).map(([key]) => key);
  const isLikeOne = written.some((key) => findRow(RESERVED, key) ?? claimed.has(key.toLowerCase()));
  const other = [...hierarchy.keys()].find(isUsualEnvironment);
  if (isParent || isAnchor || isLikeOne || other === undefined) return [];
  const theirs = (await configSet.resolve(other).catch(() => undefined))?.root;
  const isResource =
    catalog.definitions.has(id) || findRow(RESOURCES, name) || childOf(childOf(theirs, 'resources'), name);
  const isKey = claimed.has(id) || findRow(RESERVED, name) || childOf(theirs, name);
  if (!isResource && !isKey) return [];
  return [
    faultAt(place, {
      severity: 'warning',
      code: 'key-as-section',
      message: `${name} is read as an environment, though it is the name of a ${isKey ? 'key' : 'resource'}`,
      hint: `indent it under ${isKey ? '' : 'the resources of '}an environment, or ignore this if one is called so`,
    }),
  ];
}

export async function checkIndentation(subject: Subject): Promise<Finding[]> {
  const { config, module } = subject.setup;
  return [...nestedSections(config.root, [], subject), ...(module === undefined ? await sectionForKey(subject) : [])];
}
