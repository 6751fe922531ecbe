import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { dependsOnNode, needsOwnProcess, testFiles } from './test/harness/files.js';
import { LongestFirst } from './test/harness/longest-first.js';

const files = process.env.TEST_ONLY_NODE_DEPENDENT ? testFiles().filter(dependsOnNode) : testFiles();

export default defineConfig({
  resolve: { alias: { bootwright: fileURLToPath(new URL('src/index.ts', import.meta.url)) } },
  test: {
    projects: [
      {
        extends: true,
        test: { name: 'alone', include: files.filter(needsOwnProcess) },
      },
      {
        // Starting a worker and importing src cost more than most files do, so these files take turns in a worker.
        extends: true,
        test: {
          name: 'shared',
          include: files.filter((file) => !needsOwnProcess(file)),
          isolate: false,
          setupFiles: ['./test/harness/leave-no-trace.ts'],
        },
      },
    ],
    // Node parses these certificates at every start, which takes longer than the start itself. No test leaves the machine.
    env: { NODE_EXTRA_CA_CERTS: '' },
    reporters: ['default', './test/harness/skip-reporter.ts'],
    // At any time a few files are waiting for a timer or a server, and the others keep the cores busy.
    maxWorkers: availableParallelism() + 3,
    sequence: { sequencer: LongestFirst },
    testTimeout: 180_000,
    hookTimeout: 120_000,
  },
});
