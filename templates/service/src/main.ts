import definition from './application.js';

await definition.create().runUntilStopped(undefined, { watch: true });
