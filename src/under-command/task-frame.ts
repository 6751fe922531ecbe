/** Runs a resource's task under a name that stack traces show, by which the command tells its timers from a script's. */
export async function asTask(task: (signal: AbortSignal) => unknown, signal: AbortSignal): Promise<unknown> {
  return await task(signal);
}

export const TASK_FRAME = ` ${asTask.name} (`;
