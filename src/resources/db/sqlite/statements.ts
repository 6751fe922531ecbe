import type { QueryResult } from 'kysely';
import { messageOf } from '../../../diagnostics/errors.js';
import type { NativeDatabase, NativeStatement, Value } from './binding.js';
import { withSqliteCode } from './errors.js';
import {
  escapeValue,
  KEEP_ROW,
  needsEscape,
  RESULT,
  sqlOf,
  unescapeText,
  withParameters,
  withWholeTexts,
} from './escapes.js';
import { parse, READS, type Syntax, WRITES } from './syntax.js';
import { fromSqlite, toSqlite } from './values.js';

export type Result = QueryResult<Record<string, unknown>>;

interface Prepared {
  readonly syntax: Syntax;
  readonly statement: NativeStatement;
  readonly hasRows: boolean;
  /** Of a rewritten statement: the columns as they were written. */
  readonly names?: readonly string[];
  /** Whether `names` came of a `*`, and so go stale when a table changes. */
  readonly hasStar?: boolean;
}

/** A statement's memory is freed only by a garbage collection, so a loop must not prepare a new one each time. */
const MOST_CACHED = 100;

const namesOf = (statement: NativeStatement): string[] => statement.columns().map(({ name }) => name);

/** Runs statements on an open database, at once: a lock that is taken is an error. */
export class Statements {
  readonly #database: NativeDatabase;
  readonly #cache = new Map<string, Prepared>();
  #cutsText: boolean | undefined;
  #schemaVersion: unknown;
  #keptRows: Value[][] = [];

  constructor(database: NativeDatabase) {
    this.#database = database;
    database.function(KEEP_ROW, { varargs: true, useBigIntArguments: true, directOnly: true }, (...row) => {
      this.#keptRows.push(row);
      return null;
    });
  }

  syntaxOf(sql: string): Syntax {
    return this.#cache.get(sql)?.syntax ?? parse(sql);
  }

  run(sql: string, parameters: readonly unknown[] = [], syntax = this.syntaxOf(sql)): Result {
    const values = parameters.map(toSqlite).slice(0, syntax.parameterCount);
    try {
      const isLiteral = syntax.parameterCount === 0 && !syntax.tokens.some(({ word }) => word === 'returning');
      if (isLiteral && WRITES.has(syntax.verb)) return this.#writeOnce(sql);
      return this.#execute(this.#prepared(sql, syntax, values), values.map(escapeValue));
    } catch (error) {
      if (!messageOf(error).startsWith(`table ${RESULT} has`) || !this.#cache.delete(sql)) throw withSqliteCode(error);
      // Another process has just changed what a `*` stands for, and nothing has run.
      return this.run(sql, parameters, syntax);
    }
  }

  /** For a pragma that gives one value. */
  pragma(name: string): unknown {
    return Object.values(this.run(`pragma ${name}`).rows[0] ?? {})[0];
  }

  forget(): void {
    this.#cache.clear();
  }

  /** A write with its values in the SQL seldom comes again, and `exec` frees its statement at once. */
  #writeOnce(sql: string): Result {
    // Running any statement gives the counts of the last write. This one needs no lock, and so cannot fail after it.
    const { statement } = this.#prepared('select 1', this.syntaxOf('select 1'), []);
    this.#database.exec(sql);
    const { changes, lastInsertRowid } = statement.run();
    return { insertId: lastInsertRowid, numAffectedRows: changes, rows: [] };
  }

  #prepared(sql: string, syntax: Syntax, values: readonly Value[]): Prepared {
    const { verb } = syntax;
    if (/^(?:create|alter|drop|attach|detach)$/.test(verb)) this.forget();
    // Most pragmas act while they are prepared.
    const isReusable = !values.some(needsEscape) && (verb !== 'pragma' || /^pragma (?:schema|data)_version$/.test(sql));
    let prepared = (isReusable && this.#cache.get(sql)) || this.#prepare(sql, syntax, values);
    if (prepared.hasStar && this.#hasSchemaChanged()) prepared = this.#prepare(sql, syntax, values);
    if (!isReusable) return prepared;
    if (this.#cache.size >= MOST_CACHED) this.forget();
    this.#cache.set(sql, prepared);
    return prepared;
  }

  #hasSchemaChanged(): boolean {
    const version = this.pragma('schema_version');
    if (version === this.#schemaVersion) return false;
    // SQLite reads the new schema only when a statement runs.
    this.#database.exec('select 1 from sqlite_schema limit 0');
    this.forget();
    this.#schemaVersion = version;
    return true;
  }

  #prepare(sql: string, syntax: Syntax, values: readonly Value[]): Prepared {
    const database = this.#database;
    // As it was written, for its errors and the names of its columns.
    const statement = database.prepare(sql);
    const names = namesOf(statement);
    const hasRows = names.length > 0;
    this.#cutsText ??= database.prepare('select char(0)').all()[0]?.[0] === '';
    const escapesRows = this.#cutsText && hasRows && (READS.has(syntax.verb) || WRITES.has(syntax.verb));
    const hasNames = syntax.tokens.some(({ parameter, text }) => parameter && text !== '?');
    if (!escapesRows && !hasNames && !values.some(needsEscape)) return { syntax, statement, hasRows };

    const tokens = withParameters(syntax.tokens, values);
    const rewritten = escapesRows ? withWholeTexts({ ...syntax, tokens }, names) : sqlOf(tokens);
    const hasStar = hasRows && tokens.some(({ word }, at) => word === '*' && tokens[at - 1]?.word !== '(');
    return { syntax, statement: database.prepare(rewritten), hasRows, names, hasStar };
  }

  #execute({ syntax, statement, hasRows, names }: Prepared, values: Value[]): Result {
    if (!hasRows) {
      const { changes, lastInsertRowid } = statement.run(...values);
      // After any other statement, SQLite still gives the count of the last write.
      return { insertId: lastInsertRowid, numAffectedRows: WRITES.has(syntax.verb) ? changes : 0n, rows: [] };
    }
    const rows = this.#cutsText && WRITES.has(syntax.verb) ? this.#keep(statement, values) : statement.all(...values);
    const columns = names ?? namesOf(statement);
    return {
      rows: rows.map((values) => {
        const row: Record<string, unknown> = {};
        columns.forEach((name, at) => {
          const value = fromSqlite(unescapeText(values[at] ?? null));
          if (name !== '__proto__') row[name] = value;
          else Object.defineProperty(row, name, { value, enumerable: true, writable: true, configurable: true });
        });
        return row;
      }),
    };
  }

  #keep(statement: NativeStatement, values: Value[]): Value[][] {
    try {
      statement.run(...values);
      return this.#keptRows;
    } finally {
      this.#keptRows = [];
    }
  }
}
