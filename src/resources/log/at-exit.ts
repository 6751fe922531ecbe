const tasks = new Set<() => void>();

function runTasks(): void {
  for (const task of tasks) {
    tasks.delete(task);
    task();
  }
}

/** Runs `task` if the process exits or crashes before `cancelAtExit`. The process is listened to only until then. */
export function atExit(task: () => void): void {
  // What is logged from an `exit` listener gets no further event.
  if (Reflect.get(process, '_exiting')) task();
  else if (!tasks.has(task) && tasks.add(task).size === 1) process.on('exit', runTasks);
}

export function cancelAtExit(task: () => void): void {
  if (tasks.delete(task) && tasks.size === 0) process.off('exit', runTasks);
}
