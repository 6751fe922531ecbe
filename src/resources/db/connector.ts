import { setTimeout } from 'node:timers/promises';
import type { OptionsContext } from '../../contract/definition.js';
import { messageOf } from '../../diagnostics/errors.js';
import { codeOf } from '../../standalone/values.js';
import { connectionError } from '../servers.js';
import { endpointOf, refusalOf, serverOf } from './endpoint.js';
import type { ConnectionOptions } from './options.js';
import { GRACE_MS } from './patience.js';
import type { Server } from './server.js';
import { isAnswer, Session } from './session.js';
import { type SessionQueries, sessionQueriesOf } from './session-queries.js';
import type { Endpoint, Target } from './target.js';

const UNREACHABLE = /^E(?:CONN\w+|TIMEDOUT|NOTFOUND|AI_AGAIN|NOENT|PIPE|HOSTUNREACH|NETUNREACH)$/;
/** pg gives these no code. */
const CUT_OFF = /^(?:Connection terminated|timeout expired)/;

export const destroyed = (): Error => new Error('driver has already been destroyed');

function waitAfter(attempt: number, { retry = false }: ConnectionOptions): number | undefined {
  const given = typeof retry === 'object' ? retry : retry === true ? {} : { attempts: Number(retry) };
  const { attempts = 8, delayMs = 200, maxDelayMs = 5000 } = given;
  return attempt < attempts ? Math.min(delayMs * 2 ** attempt, maxDelayMs) : undefined;
}

/** Opens the sessions of one database, and sees to it that none outlives its `close`. */
export class Connector {
  readonly context: OptionsContext<ConnectionOptions>;
  readonly server: Server;
  readonly endpoint: Endpoint;
  readonly queries: SessionQueries;
  readonly #sessions = new Set<Session>();
  readonly #retrying = new AbortController();
  #isClosed = false;
  #isMultiplexed?: Promise<boolean>;
  #aside?: { readonly session: Session; readonly opening: Promise<void>; users: number };

  constructor(target: Target, context: OptionsContext<ConnectionOptions>) {
    this.context = context;
    this.server = serverOf(target);
    this.endpoint = endpointOf(target, context);
    this.queries = sessionQueriesOf(target);
  }

  #create(connectTimeoutMs = this.endpoint.connectTimeoutMs): Session {
    if (this.#isClosed) throw destroyed();
    const session = new Session({ ...this.endpoint, connectTimeoutMs });
    this.#sessions.add(session);
    void session.ended.then(() => this.#sessions.delete(session));
    return session;
  }

  /** Tries as often as `retry` says, and explains a failure. */
  async connect(): Promise<Session> {
    const { server, context } = this;
    const { signal } = this.#retrying;
    for (let attempt = 0; ; attempt++) {
      const session = this.#create();
      try {
        await session.open(server);
        return session;
      } catch (cause) {
        const code = codeOf(cause);
        const mayCome = UNREACHABLE.test(code) || server.notReady.test(code) || CUT_OFF.test(messageOf(cause));
        const wait = mayCome ? waitAfter(attempt, context.options) : undefined;
        const waited = wait !== undefined && (await setTimeout(wait, true, { signal }).catch(() => false));
        if (!waited) throw connectionError(context, refusalOf(server, this.endpoint, cause));
      }
    }
  }

  /**
   * Runs `work` in a session outside the pool, which all who need one just now share. It gives nothing if the server, or
   * a pooler, is there but will not serve; it rejects if nobody is there.
   */
  async aside<Result>(work: (session: Session) => Promise<Result>): Promise<Result | undefined> {
    if (!this.#aside || this.#aside.session.end) {
      const session = this.#create();
      this.#aside = { session, opening: session.open(this.server).then(() => this.prepareToWatch(session)), users: 0 };
    }
    const aside = this.#aside;
    aside.users++;
    try {
      await aside.opening;
      return await work(aside.session);
    } catch (error) {
      if (isAnswer(error) || aside.session.connection) return undefined;
      throw error;
    } finally {
      if (--aside.users === 0) {
        if (this.#aside === aside) this.#aside = undefined;
        void aside.session.close();
      }
    }
  }

  get hasAside(): boolean {
    return this.#aside?.session.connection !== undefined;
  }

  /** Lets a session that runs nothing of the application's see and end the others. */
  async prepareToWatch(session: Session): Promise<void> {
    const { useLoginRole } = this.queries;
    if (useLoginRole && session.identity && !(await this.isMultiplexed(session))) await session.ask(useLoginRole);
  }

  /** Whether a pooler lends the server's sessions by the transaction, so that none of them is `session`'s own. */
  isMultiplexed(session: Session): Promise<boolean> {
    if (!session.identity || session.identity.isDirect) return Promise.resolve(false);
    this.#isMultiplexed ??= this.#findMultiplexing(session, session.identity.id).catch((error: unknown) => {
      this.#isMultiplexed = undefined;
      throw error;
    });
    return this.#isMultiplexed;
  }

  /** Such a pooler either lends the same session to two clients, or takes turns among its sessions. No state is set. */
  async #findMultiplexing(session: Session, id: number): Promise<boolean> {
    // In session mode a full pool keeps the second client waiting, which is an answer too.
    const other = this.#create(Math.min(this.endpoint.connectTimeoutMs, GRACE_MS));
    const isOurs = (seen = other.identity): boolean => seen?.id === id && seen.server === session.identity?.server;
    try {
      if (!isOurs(await session.identify())) return true;
      await other.open(this.server).catch(() => {});
      for (let round = 0; round < 4; round++) {
        if (!isOurs(await session.identify())) return true;
        const seen = await other.identify().catch(() => undefined);
        if (seen && (isOurs(seen) || seen.id !== other.identity?.id)) return true;
      }
      return false;
    } finally {
      await other.close();
    }
  }

  stopRetrying(): void {
    this.#retrying.abort();
  }

  /** Cuts off what is still open. Nothing connects afterwards. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.stopRetrying();
    const sessions = [...this.#sessions];
    for (const session of sessions) session.cut(destroyed());
    await Promise.all(sessions.map(({ sockets }) => sockets.closed()));
  }
}
