import { messageOf } from '../../../diagnostics/errors.js';
import { codeOf } from '../../../values/kinds.js';

// https://sqlite.org/rescode.html: the low byte is the primary code, and the next one counts its kinds from 1.
const PRIMARY = `OK ERROR INTERNAL PERM ABORT BUSY LOCKED NOMEM READONLY INTERRUPT IOERR CORRUPT NOTFOUND FULL CANTOPEN
  PROTOCOL EMPTY SCHEMA TOOBIG CONSTRAINT MISMATCH MISUSE NOLFS AUTH FORMAT RANGE NOTADB`.split(/\s+/);
const KINDS: Record<string, string> = {
  BUSY: 'RECOVERY SNAPSHOT TIMEOUT',
  CANTOPEN: 'NOTEMPDIR ISDIR FULLPATH CONVPATH DIRTYWAL SYMLINK',
  CONSTRAINT: 'CHECK COMMITHOOK FOREIGNKEY FUNCTION NOTNULL PRIMARYKEY TRIGGER UNIQUE VTAB ROWID PINNED DATATYPE',
  CORRUPT: 'VTAB SEQUENCE INDEX',
  IOERR: `READ SHORT_READ WRITE FSYNC DIR_FSYNC TRUNCATE FSTAT UNLOCK RDLOCK DELETE BLOCKED NOMEM ACCESS
    CHECKRESERVEDLOCK LOCK CLOSE DIR_CLOSE SHMOPEN SHMSIZE SHMLOCK SHMMAP SEEK DELETE_NOENT MMAP`,
  LOCKED: 'SHAREDCACHE VTAB',
  READONLY: 'RECOVERY CANTLOCK ROLLBACK DBMOVED CANTINIT DIRECTORY',
};

/** The package gives no code when reading rows fails, only SQLite's fixed text for it. */
const BY_MESSAGE: Record<string, string> = {
  'database is locked': 'BUSY',
  'database table is locked': 'LOCKED',
  'out of memory': 'NOMEM',
  'attempt to write a readonly database': 'READONLY',
  'disk I/O error': 'IOERR',
  'database disk image is malformed': 'CORRUPT',
  'database or disk is full': 'FULL',
  'unable to open database file': 'CANTOPEN',
  'string or blob too big': 'TOOBIG',
  'datatype mismatch': 'MISMATCH',
  'file is not a database': 'NOTADB',
};

class SqliteError extends Error {
  readonly code: string;
  readonly rawCode: number;

  constructor(message: string, rawCode: number) {
    super(message);
    const primary = PRIMARY[rawCode & 0xff] ?? 'ERROR';
    const kind = KINDS[primary]?.split(/\s+/)[(rawCode >> 8) - 1];
    this.code = kind ? `SQLITE_${primary}_${kind}` : `SQLITE_${primary}`;
    this.rawCode = rawCode;
  }

  override get name(): string {
    return 'SqliteError';
  }
}

/** Gives an error of the binding SQLite's own code, such as `SQLITE_CONSTRAINT_UNIQUE`. */
export function withSqliteCode(error: unknown): unknown {
  if (codeOf(error) !== 'ERR_SQLITE_ERROR') return error;
  const message = messageOf(error);
  const { errcode = PRIMARY.indexOf(BY_MESSAGE[message] ?? 'ERROR') } = error as { errcode?: number };
  return new SqliteError(message, errcode);
}

export const isBusy = (error: unknown): boolean => codeOf(error).startsWith('SQLITE_BUSY');
