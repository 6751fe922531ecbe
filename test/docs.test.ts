import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { validateConfig } from 'bootwright';
import { expect, test } from 'vitest';
import { project, ROOT } from './project.js';

/*
 * Each page is followed from top to bottom in a folder of its own:
 * - a block after a line that ends in `some/file.ext`: is saved as that file;
 * - in a console block, each `$` line is run, and each line under it must be in the output (… stands for anything);
 *   the exit code must be 0, or N where the line ends in `# exit N`;
 * - any other ini block must pass `validate --no-files --strict`, and a block of code must be a file.
 */
const BLOCK = /^([^\n]*)\n\n```(\w*)\n(.*?)^```$/gms;

const pages = readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.md'))
  .map((name) => join('docs', name))
  .concat('README.md')
  .map((name) => ({ name, blocks: [...readFileSync(join(ROOT, name), 'utf8').matchAll(BLOCK)] }))
  .filter(({ blocks }) => blocks.some(([, , language]) => /^(?:console|ini|ts|js)$/.test(language)));

const loosely = (text: string) => text.replace(/[\d.]+ ms/g, 'N ms').replace(/[ \t]+/g, ' ');

function runConsole(block: string, root: string) {
  const { NODE_ENV: _, APPLICATION_ENV: __, ...env } = process.env;
  for (const session of block.split(/^\$ /m).slice(1)) {
    const [command, ...lines] = session.trimEnd().split('\n');
    const { stdout, status } = spawnSync(
      'sh',
      ['-c', `exec 2>&1; ${command.replaceAll('npx bootwright', 'bootwright')}`],
      {
        cwd: root,
        encoding: 'utf8',
        env: { ...env, PATH: join(root, 'node_modules/.bin') + delimiter + env.PATH },
      },
    );
    expect(status, `${command}\n${stdout}`).toBe(Number(/# exit (\d+)$/.exec(command)?.[1] ?? 0));
    for (const piece of lines.flatMap((line) => line.split('…')))
      expect(loosely(stdout), command).toContain(loosely(piece).trim());
  }
}

test.each(pages)('the samples of $name work', async ({ blocks }) => {
  const { root, path, write } = project({ 'package.json': '{ "type": "module" }' });
  for (const name of ['kysely', 'vitest']) symlinkSync(join(ROOT, 'node_modules', name), path(`node_modules/${name}`));
  symlinkSync(ROOT, path('node_modules/bootwright'));
  chmodSync(
    write('node_modules/.bin/bootwright', `#!/bin/sh\nexec "${process.execPath}" "${ROOT}dist/cli.js" "$@"\n`),
    0o755,
  );

  for (const [, lead, language, text] of blocks) {
    const file = /`([\w./-]+\.\w+)`:$/.exec(lead)?.[1];
    if (file) write(file, text);
    else if (language === 'console') runConsole(text, root);
    else if (language === 'ini') {
      const { diagnostics } = await validateConfig(write('fragment.ini', text), { files: false });
      expect(diagnostics.filter(({ severity }) => severity !== 'notice')).toEqual([]);
    } else expect(language, `a sample that is not saved as a file, after: ${lead}`).not.toMatch(/^(?:ts|js)$/);
  }
});
