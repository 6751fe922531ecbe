import { execFile, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { type ApplicationOptions, createApplication } from 'bootwright';
import { onTestFinished } from 'vitest';
import { callInThisProcess } from './harness/call-cli.js';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const INI = 'application/configs/application.ini';

function environmentWith(env: Record<string, string>) {
  const { NODE_ENV: _, APPLICATION_ENV: __, ...inherited } = process.env;
  return { ...inherited, ...env };
}

/** Runs the command with no process and no build, where only its output and its exit code are under test. */
export function callCli(args: string[], cwd: string, env: Record<string, string> = {}) {
  return callInThisProcess(args, cwd, environmentWith(env));
}

/** Starts the built command. `done` gives its exit code and output. */
export function spawnCli(args: string[], cwd: string, env: Record<string, string> = {}) {
  const child = spawn(process.execPath, [join(ROOT, 'dist/cli.js'), ...args], { cwd, env: environmentWith(env) });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const)
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  const done = new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on('close', (code) => resolve({ code, ...output })),
  );
  /** Resolves once stdout holds `text`. */
  const prints = (text: string) =>
    new Promise<void>((resolve, reject) => {
      const look = () => output.stdout.includes(text) && resolve();
      child.stdout.on('data', look);
      look();
      void done.then(() => reject(new Error(`it ended without printing ${text}: ${output.stderr}`)));
    });
  return { child, done, prints };
}

/** Runs a module in a process of its own, with `createApplication` from the built package, and gives its stdout. */
export async function runProgram(code: string, cwd: string, ...flags: string[]) {
  const source = `import { createApplication } from '${pathToFileURL(join(ROOT, 'dist/index.js'))}'; ${code}`;
  const args = [...flags, '--input-type=module', '--eval', source];
  return (await promisify(execFile)(process.execPath, args, { cwd, timeout: 60_000 })).stdout;
}

/** A folder with these files, which is removed when the test ends. Its code can import zod. */
export function project(files: Record<string, string | Buffer> = {}) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'bootwright-')));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  const path = (name: string) => join(root, name);
  const write = (name: string, content: string | Buffer) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
    return path(name);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  mkdirSync(path('node_modules'), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules/zod'), path('node_modules/zod'));

  return {
    root,
    path,
    write,
    /** The application of `INI`. It is shut down when the test ends. */
    app(environment = 'production', options: ApplicationOptions = {}) {
      const app = createApplication(environment, path(INI), options);
      onTestFinished(() => app.shutdown().catch(() => {}));
      return app;
    },
    cli: (...args: string[]) => spawnCli(args, root).done,
    callCli: (...args: string[]) => callCli(args, root),
  };
}

/** A project whose `application.ini` has these lines under `[production]`, each below `resources.`. */
export function withResources(lines: string, files: Record<string, string | Buffer> = {}) {
  return project({
    [INI]: `[production]\n${lines.replace(/^ +/gm, '').replace(/^(?=[\w])/gm, 'resources.')}\n`,
    ...files,
  });
}

/** The faults of such a project, as `line severity code: message`. */
export async function faultsOf(lines: string, files: Record<string, string | Buffer> = {}) {
  const { app, root } = withResources(lines, files);
  const found = await app('production', { env: {} }).validate();
  return found.map(
    ({ line, severity, code, message }) => `${line} ${severity} ${code}: ${message.replaceAll(root, '')}`,
  );
}

/** The error that `promise` rejects with. */
export function rejection(promise: Promise<unknown>) {
  return promise.then(
    () => Promise.reject(new Error('expected a rejection')),
    (error) => error,
  );
}
