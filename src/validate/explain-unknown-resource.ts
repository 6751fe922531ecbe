import { type ConfigNode, childOf } from '../config/node.js';
import { amend, factsOf } from '../diagnostics/facts.js';
import { type Finding, standingFor } from './finding.js';
import { guessResource } from './guess-resource.js';
import type { Subjects } from './subject.js';

/** Adds what was probably meant to the planner's finding that a resource has no plugin. Others stay as they are. */
export function explainUnknownResource(finding: Finding, subjects: Subjects): Finding {
  const { code, path = '' } = finding;
  if (code !== 'unknown-resource' && code !== 'plugin-not-checked') return finding;
  const key = path.slice('resources.'.length);
  const node = subjects.map(({ root }) => childOf(childOf(root, 'resources'), key)).find(Boolean);
  if (!node) return finding;
  return code === 'unknown-resource' ? explainMissing(finding, key, node) : explainUnchecked(finding, key, node);
}

function explainMissing(finding: Finding, key: string, node: ConfigNode): Finding {
  // The planner knows the names of the user's own plugins too, so its guess is the better one.
  const plannersGuess = factsOf(finding).guess;
  if (plannersGuess) return amend(finding, standingFor(`resources.${plannersGuess}`, node));
  const guess = guessResource(key, node);
  if (!guess) return finding;
  return amend(finding, { hint: `did you mean ${guess.meant}?`, ...(guess.isSure && standingFor(guess.meant, node)) });
}

/** Under `--no-files` the plugin may be on the server, so only a sure guess turns the notice into a warning. */
function explainUnchecked(finding: Finding, key: string, node: ConfigNode): Finding {
  const guess = guessResource(key, node);
  if (!guess?.isSure) return finding;
  return amend(finding, {
    severity: 'warning',
    code: 'unknown-resource',
    message: `${finding.path}: did you mean ${guess.meant}?`,
    hint: 'rename it, or ignore this if it is a plugin under pluginPaths',
    ...standingFor(guess.meant, node),
  });
}
