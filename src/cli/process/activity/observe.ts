/** Has `afterCall` see each call of a method. All else about the function stays as it is. */
export function observe<Owner, Name extends keyof Owner>(
  owner: Owner,
  name: Name,
  afterCall: (result: unknown, args: unknown[], self: unknown) => void,
): void {
  owner[name] = new Proxy(owner[name] as (...args: unknown[]) => unknown, {
    apply(method, self, args) {
      const result = Reflect.apply(method, self, args);
      afterCall(result, args, self);
      return result;
    },
  }) as Owner[Name];
}

/** Returns the sockets, servers and child processes that keep the process alive, or none if Node does not tell. */
export function activeHandles(): object[] {
  return (process as { _getActiveHandles?(): object[] })._getActiveHandles?.() ?? [];
}
