import { createApplication, type Plan } from '../../index.js';
import { print, printJson } from '../output.js';
import { environmentOf, layersOf, loadOptionsOf, type Settings } from '../settings.js';

type Resources = Plan['resources'];

/** Each resource over what it needs. One that has been drawn already is not opened again. */
function tree(resources: Resources): string[] {
  const needs = new Map(resources.map(({ name, dependsOn }) => [name, dependsOn]));
  const needed = new Set(resources.flatMap(({ dependsOn }) => dependsOn));
  const pending = resources
    .filter(({ name }) => !needed.has(name))
    .map(({ name }) => ({ name, branch: '', indent: '' }))
    .reverse();
  const drawn = new Set<string>();
  const lines: string[] = [];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { name, branch, indent } = next;
    const children = needs.get(name) ?? [];
    lines.push(`${branch}${name}${drawn.has(name) && children.length > 0 ? ' (see above)' : ''}`);
    if (drawn.has(name)) continue;
    drawn.add(name);
    for (const [index, child] of children.toReversed().entries()) {
      pending.push({
        name: child,
        branch: indent + (index === 0 ? '└── ' : '├── '),
        indent: indent + (index === 0 ? '    ' : '│   '),
      });
    }
  }
  return lines;
}

function mermaid(resources: Resources): string[] {
  // A name such as `blog:db` or `end` is no valid id.
  const ids = new Map(
    resources.map(({ name }, index) => [
      name,
      /^[a-z]+$/i.test(name) && !/^(?:end|graph|style|class|click|default|subgraph|flowchart|call|href)$/.test(name)
        ? name
        : `r${index}`,
    ]),
  );
  return [
    'flowchart TD',
    ...resources.map(({ name }) => `  ${ids.get(name)}["${name.replaceAll('"', '#quot;')}"]`),
    ...resources.flatMap(({ name, dependsOn }) => dependsOn.map((need) => `  ${ids.get(name)} --> ${ids.get(need)}`)),
  ];
}

function dot(resources: Resources): string[] {
  const quote = (name: string): string => JSON.stringify(name);
  const lines = resources.flatMap(({ name, dependsOn }) => [
    `  ${quote(name)};`,
    ...dependsOn.map((need) => `  ${quote(name)} -> ${quote(need)};`),
  ]);
  return ['digraph resources {', ...lines, '}'];
}

export default async function graph(names: readonly string[], settings: Settings): Promise<number> {
  const app = await createApplication(environmentOf(settings), layersOf(settings), loadOptionsOf(settings)).load();
  const scope = settings.module === undefined ? app : app.module(settings.module);
  const { environment, resources } = await scope.plan(names.length > 0 ? names : undefined, { requireEnv: false });
  if (settings.format === 'json')
    printJson({ environment, resources: resources.map(({ options: _, ...rest }) => rest) });
  else print((settings.format === 'mermaid' ? mermaid : settings.format === 'dot' ? dot : tree)(resources).join('\n'));
  return 0;
}
