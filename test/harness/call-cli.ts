// Runs the command's source in this process, for a test that looks only at what a command prints and returns.
import { Console } from 'node:console';

export interface CliResult {
  code: number;
  stdout: string;
  stderr: string;
}

/** These commands listen for signals, and `--dotenv` keeps its variables for the life of the process. */
const NEEDS_A_PROCESS = ['run', 'start', 'bootstrap', 'doctor', 'dispatch', '--dotenv'];

/** Calls take turns, since the process has one working folder and one stdout. */
let lastCall: Promise<unknown> = Promise.resolve();

/** Sets properties of `target`, and returns the function that sets them back. */
function replace<Target extends object>(target: Target, values: Partial<Target>): () => void {
  const before = Object.fromEntries(Object.keys(values).map((name) => [name, Reflect.get(target, name)]));
  Object.assign(target, values);
  return () => void Object.assign(target, before);
}

async function call(args: string[], cwd: string, env: NodeJS.ProcessEnv): Promise<CliResult> {
  const { main } = await import('../../src/cli/main.js');
  const output = { stdout: '', stderr: '' };
  const writeTo = (stream: keyof typeof output) => (text: string | Uint8Array) => {
    output[stream] += text;
    return true;
  };
  const workingFolder = process.cwd();
  process.chdir(cwd);
  const undoing = [
    replace(process, { argv: [process.execPath, 'bootwright', ...args], env }),
    replace(process.stdout, { write: writeTo('stdout') }),
    replace(process.stderr, { write: writeTo('stderr') }),
    // What a plugin logs is output too, and vitest's console would take it elsewhere.
    replace(globalThis, { console: new Console(process.stdout, process.stderr) }),
  ];
  try {
    const code = await main();
    return { code, ...output };
  } finally {
    for (const undo of undoing) undo();
    process.chdir(workingFolder);
  }
}

/** `env` is the whole environment that the command sees. */
export function callInThisProcess(args: string[], cwd: string, env: NodeJS.ProcessEnv): Promise<CliResult> {
  const needy = args.includes('--help') ? undefined : args.find((arg) => NEEDS_A_PROCESS.includes(arg));
  if (needy) throw new Error(`${needy} needs a process of its own: use cli or spawnCli`);
  const result = lastCall.then(() => call(args, cwd, env));
  lastCall = result.catch(() => {});
  return result;
}
