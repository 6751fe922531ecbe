import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.js';

// These install packages and releases of Node, so `npm test` leaves them out.
export default defineConfig({
  resolve: usual.resolve,
  test: {
    include: ['test/ranges/*.check.ts'],
    reporters: usual.test.reporters,
    testTimeout: 600_000,
    hookTimeout: 120_000,
  },
});
