// Fails a file that leaves its worker changed, since the next file in that worker would depend on the order of the two.
import { afterAll, expect } from 'vitest';

const EVENTS = ['exit', 'beforeExit', 'uncaughtException', 'unhandledRejection', 'SIGINT', 'SIGTERM', 'SIGHUP'];

function stateOfProcess(): object {
  return {
    workingFolder: process.cwd(),
    variables: { ...process.env },
    exitCode: process.exitCode,
    // Libraries such as zod and vitest keep state of their own under names that begin with __.
    globals: Object.keys(globalThis).filter((name) => !name.startsWith('__')),
    listeners: Object.fromEntries(EVENTS.map((event) => [event, process.listenerCount(event)])),
  };
}

const before = stateOfProcess();

afterAll(() => {
  expect(stateOfProcess(), 'undo the change, or make it with vi, which gives the file its own process').toEqual(before);
});
