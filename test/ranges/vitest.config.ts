import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.js';

// These install packages and releases of Node, so `npm test` leaves them out.
export default defineConfig({
  ...usual,
  test: { ...usual.test, include: ['test/ranges/*.check.ts'], testTimeout: 600_000 },
});
