import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../project.js';

test("the manual's systemd unit never reaches the default limit of 5 starts in 10 seconds", () => {
  const [, seconds] = /^RestartSec=(\d+)$/m.exec(readFileSync(join(ROOT, 'docs/deployment.md'), 'utf8')) ?? [];
  expect(Number(seconds) * 5).toBeGreaterThan(10);
});
