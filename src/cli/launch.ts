#!/usr/bin/env node
// The command's entry. It imports nothing else at first, since only what is loaded later gets into the compile cache.
import { enableCompileCache } from './process/compile-cache.js';

enableCompileCache();
const running = (await import('./main.js')).runCommand();
// The command waits for `beforeExit`, which Bun never emits during a top-level await.
if (!process.versions.bun) await running;
