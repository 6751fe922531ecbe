import { ConfigError, configFile, loadConfig } from 'bootwright';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { project } from '../project.js';

const SAMPLES = {
  ini: 'top = 1\n[base]\nresources.view[] =\na.b = "x ${V:-d}" APPLICATION_PATH \'y\'\nl[] = E_ALL & ~(E_NOTICE)\n[production : base]\na.c[k] = on ; note\n',
  'plain-ini': 'top = 1\n[a.b]\nl[] = "x"\nc = ${V:-d}\n',
  yaml: 'base: &b\n  a: {b: [1, "x"], c: \'y\'}\n  t: |\n    text\nproduction:\n  _extends: base\n  <<: *b\n  l:\n    - ${V:-d}\n',
  json: '{"base": {"a": [1, "x\\n", null]}, /* note */ "production": {"_extends": "base", "b": {"c": true}}}',
  xml: '<?xml version="1.0"?><c><base a="1"><l>x</l><l><![CDATA[y]]></l></base><production extends="base"><p><zf:const zf:name="PHP_EOL"/>&amp;</p></production></c>',
} as const;
const JUNK = [
  ...'"\'[]{}<>:=;#&*!|\\\n\t .-/,?\0é',
  '${',
  '__proto__',
  'constructor.prototype.x',
  '<<: ',
  '---\n',
  '<!',
  '0',
];

const damage = fc.array(
  fc.record({ at: fc.nat(), remove: fc.nat(6), insert: fc.oneof(fc.constant(''), fc.constantFrom(...JUNK)) }),
  { minLength: 1, maxLength: 4 },
);

test.each(Object.entries(SAMPLES))('a damaged %s file gives a tree or a located diagnostic', async (format, sample) => {
  const { write } = project();
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(damage, async (edits) => {
    const text = edits.reduce<string>(
      (at, edit) =>
        at.slice(0, edit.at % sample.length) + edit.insert + at.slice((edit.at % sample.length) + edit.remove),
      sample,
    );
    const file = write('damaged', text);
    try {
      expect(
        (await loadConfig('production', configFile(file, { format: format as keyof typeof SAMPLES }), { env: {} }))
          .tree,
      ).toBeTypeOf('object');
      outcomes.add('tree');
    } catch (error) {
      expect(error).toBeInstanceOf(ConfigError);
      for (const found of error.diagnostics)
        expect(found).toMatchObject(
          format === 'plain-ini' ? { file } : { file, line: expect.any(Number), column: expect.any(Number) },
        );
      outcomes.add('diagnostic');
    }
    expect(Object.keys(Object.prototype)).toEqual([]);
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
  expect(outcomes).toEqual(new Set(['tree', 'diagnostic']));
});
