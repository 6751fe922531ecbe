import { validateConfig } from 'bootwright';
import { expect, test } from 'vitest';
import { project } from '../project.js';

const faulty = (from: number, to: number) => Array.from({ length: to - from }, (_, n) => `"k${from + n}":"$HOME/x"`);

test('each of 2 000 faults in one line has its own place, and no excerpt shows the secret among them', async () => {
  const members = [...faulty(0, 1900), '"password":"zq85ee"', ...faulty(1900, 2000)];
  const { diagnostics } = await validateConfig(project({ 'a.json': `{"production":{${members}}}` }).path('a.json'));
  expect(diagnostics).toHaveLength(2000);
  const marked = diagnostics.map(
    ({ excerpt, excerptColumn }) => /^"(\w+)"/.exec(excerpt.slice(excerptColumn - 1))?.[1],
  );
  expect(marked.slice(0, 1900)).toEqual(diagnostics.slice(0, 1900).map(({ path }) => path));
  expect(JSON.stringify(diagnostics)).not.toContain('zq85ee');
});
