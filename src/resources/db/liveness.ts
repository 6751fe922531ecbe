import { CompiledQuery, type DatabaseConnection, type Driver } from 'kysely';

/** A connection that has lain idle for longer may have been dropped without our having heard of it yet. */
const TRUSTED_MS = 5;

/** Makes `driver` hand out only connections that are known to be alive. */
export function checkOnAcquire(driver: Driver, poolSize: number): void {
  const known = new WeakMap<DatabaseConnection, { aliveAt: number; ping(): Promise<unknown> }>();
  const acquire = driver.acquireConnection.bind(driver);

  const watch = (connection: DatabaseConnection): void => {
    const execute = connection.executeQuery.bind(connection);
    const state = { aliveAt: Date.now(), ping: () => execute(CompiledQuery.raw('select 1')) };
    known.set(connection, state);
    connection.executeQuery = async <Row>(query: CompiledQuery) => {
      state.aliveAt = 0;
      const result = await execute<Row>(query);
      state.aliveAt = Date.now();
      return result;
    };
  };

  driver.acquireConnection = async () => {
    for (let dead = 0; ; dead++) {
      const connection = await acquire();
      const state = known.get(connection);
      if (!state) watch(connection);
      try {
        if (state && Date.now() - state.aliveAt > TRUSTED_MS) await state.ping();
        return connection;
      } catch (error) {
        await driver.releaseConnection(connection);
        // A dying connection may come back from the pool once more before it has left it.
        if (dead > 2 * poolSize) throw error;
      }
    }
  };
}
