import { messageOf } from '../../diagnostics/errors.js';
import { codeOf } from '../../values/kinds.js';
import type { Endpoint } from './target.js';

/** A failed system call names the host or the socket, which may be called anything. */
export const isAboutTls = (error: unknown): boolean =>
  !/^E(?:CONNREFUSED|NOTFOUND|AI_AGAIN|NOENT)$/.test(codeOf(error)) &&
  /ssl|tls|cert|crl|secure|mac verify|decrypt/i.test(`${codeOf(error)} ${messageOf(error)}`);

export interface Fallback {
  /** What a connection that is opened now is to use. Nothing for plain text. */
  ssl(): Endpoint['ssl'];
  /** Runs `acquire`, and under `prefer` or `allow` once more the other way if the server refuses the first. */
  acquire<Connection>(acquire: () => Promise<Connection>): Promise<Connection>;
}

/** `isRefusedWay` tells a login that the server may take if it comes the other way. */
export function fallbackOf({ encryption, ssl }: Endpoint, isRefusedWay: (error: unknown) => boolean): Fallback {
  const need = encryption?.need;
  const [first, second] = need === 'allow' ? [undefined, ssl] : need === 'prefer' ? [ssl, undefined] : [ssl, ssl];
  // A pool opens connections for whoever waits, so the second way is taken for as long as anyone waits for it.
  let secondTries = 0;
  return {
    ssl: () => (secondTries > 0 ? second : first),
    async acquire(acquire) {
      try {
        return await acquire();
      } catch (error) {
        if (first === second || !(isAboutTls(error) || isRefusedWay(error))) throw error;
      }
      secondTries++;
      return acquire().finally(() => secondTries--);
    },
  };
}
