#!/usr/bin/env node
// The command's entry. It imports nothing else at first, since only what is loaded later gets into the compile cache.
import { enableCompileCache } from './compile-cache.js';

enableCompileCache();
await (await import('./main.js')).runCommand();
