import { createApplication } from 'bootwright';
import { expect, test, vi } from 'vitest';
import { Thing } from './shared.ts';

vi.mock('./shared.ts', async (original) => ({ ...(await original<object>()), greet: () => 'mocked' }));

test('a plugin sees the mock', async () => {
  const app = createApplication('production', 'application.ini', { import: (file) => import(file) });
  expect(await app.resource('plain')).toMatchObject({ greeting: 'mocked', thing: expect.any(Thing) });
});
