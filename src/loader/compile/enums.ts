// tsc works out an enum's members from the constants of the whole project, and puts those of a `const enum` in where
// they are read. A compiler that sees one file cannot, so that is made up for when the file runs.
import { capturesIn } from '../files/text.js';
import { SET_MEMBER } from '../inspect/body-names.js';
import { endOf, matchesAt, statementsOf, type Token, textAt } from './tokens.js';

/** tsc writes a member as `owner[owner[name] = value] = name`. */
interface Member {
  readonly owner: string;
  /** The name is in its quotes. */
  readonly name: string;
  readonly value: readonly Token[];
  /** The `]` after the value has this index. */
  readonly end: number;
}

/** A compiled file calls this as `SET_MEMBER`. Only a value that is no text gets a reverse mapping. */
export function setMember(members: Record<string, unknown>, name: string, value: unknown): void {
  members[name] = value;
  if (typeof value !== 'string') members[String(value)] = name;
}

function memberAt(tokens: readonly Token[], index: number): Member | undefined {
  const owner = textAt(tokens, index);
  const name = textAt(tokens, index + 4);
  if (!name.startsWith('"') || !matchesAt(tokens, index + 1, ['[', owner, '[', name, ']', '='])) return undefined;
  const end = endOf(tokens, index + 7, ']');
  return { owner, name, value: tokens.slice(index + 7, end), end };
}

/** A call is no constant to tsc, which then maps back whatever it gives. */
function hasCall(tokens: readonly Token[]): boolean {
  return tokens.some(({ text }, index) => text === '(' && /[\w$)\]]$/.test(textAt(tokens, index - 1)));
}

/** Returns the arguments of `SET_MEMBER` in their brackets. `previous` is the name of the member before this one. */
function argumentsFor({ owner, name, value }: Member, previous: string | undefined): Token[] {
  // tsc writes `void 0` for a member that counts on from a value which it cannot see.
  const countsOn = previous && value.length === 2 && matchesAt(value, 0, ['void', '0']);
  return [
    { text: '(', gap: '' },
    { text: `${owner}, ${name},`, gap: '' },
    ...(countsOn ? [{ text: `${owner}[${previous}] + 1`, gap: ' ' }] : value),
    { text: ')', gap: '' },
  ];
}

/** Rewrites each member as a call of `SET_MEMBER`, which sees the value. */
export function withEnumValues(tokens: readonly Token[]): Token[] {
  const result: Token[] = [];
  const lastNames = new Map<string, string>();
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index] as Token;
    const member = memberAt(tokens, index);
    if (member && matchesAt(tokens, member.end, [']', '=', member.name]) && !hasCall(member.value)) {
      result.push({ ...token, text: SET_MEMBER }, ...argumentsFor(member, lastNames.get(member.owner)));
      index = member.end + 2;
    } else result.push(token);
    if (member) lastNames.set(member.owner, member.name);
  }
  return result;
}

/** A `const enum` can be read above its declaration, and in a cycle. So its code goes first. */
export function withConstEnumsFirst(tokens: readonly Token[], text: string): readonly Token[] {
  const names = capturesIn(text, /\bconst\s+enum\s+([^\s{]+)/g);
  if (names.length === 0) return tokens;
  const openings = names.flatMap((name) => [
    ['var', name],
    ['let', name],
    ['(', 'function', '(', name, ')'],
  ]);
  const isConstEnum = (statement: readonly Token[]): boolean =>
    openings.some((texts) => matchesAt(statement, 0, texts));
  const statements = statementsOf(tokens);
  const first = statements.filter(isConstEnum).flat();
  const rest = statements.filter((statement) => !isConstEnum(statement)).flat();
  return [...first.map((token) => ({ ...token, origin: undefined })), ...rest];
}
