import { createApplication, defineResource } from 'bootwright';
import { expect, vi } from 'vitest';

export function gate() {
  let open: (value?: unknown) => void;
  const opened = new Promise((resolve) => (open = resolve));
  return Object.assign(opened, { open: (value?: unknown) => open(value) });
}

/** An application whose resources write what happens to them into `events`. */
export function rig(specs: Record<string, object>, options = {}, config = {}) {
  const events: string[] = [];
  const resources = Object.entries(specs).map(([type, { init, dispose, ...rest }]) =>
    defineResource({
      type,
      ...rest,
      init(context) {
        events.push(`+${type}`);
        return init ? init(context) : type;
      },
      dispose(value) {
        events.push(`-${type}`);
        return dispose?.(value);
      },
    }),
  );
  const until = (event: string) => vi.waitFor(() => expect(events).toContain(event), { interval: 1 });
  return { app: createApplication('production', config, { resources, ...options }), events, until };
}

export const fail = () => Promise.reject(new Error('boom'));

/** Lets the event loop go round. */
export async function pass(turns: number) {
  for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
}
