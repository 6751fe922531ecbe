// Preloaded into a Node that a test starts, this keeps V8's code for the package typescript between processes. Parsing
// its 9 MB takes longer than all the rest of such a test, and Node 20 has no compile cache of its own.
const { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const Module = require('node:module');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

const TYPESCRIPT = require.resolve('typescript');
const { _compile: compileAsUsual } = Module.prototype;

/** Other processes may be reading the file, so it appears whole or not at all. */
function save(file, script) {
  const draft = `${file}.${process.pid}`;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(draft, script.createCachedData());
  renameSync(draft, file);
}

Module.prototype._compile = function (code, filename, ...rest) {
  if (filename !== TYPESCRIPT) return compileAsUsual.call(this, code, filename, ...rest);
  const { version } = require('typescript/package.json');
  const file = join(__dirname, `../../node_modules/.cache/typescript-${version}-node-${process.versions.node}`);
  const cachedData = existsSync(file) ? readFileSync(file) : undefined;
  const script = new Script(Module.wrap(code), { filename, cachedData });
  // By the exit V8 has also compiled the functions that were called.
  if (!cachedData) process.once('exit', () => save(file, script));
  const run = script.runInThisContext();
  return run.call(this.exports, this.exports, Module.createRequire(filename), this, filename, dirname(filename));
};
