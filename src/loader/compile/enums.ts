// tsc works out an enum's members from the constants of the whole project, and puts those of a `const enum` in where
// they are read. A compiler that sees one file cannot, so that is made up for when the file runs.
import { endOf, matchesAt, statementsOf, type Token } from './layout.js';

export const SET_MEMBER = '__setEnumMember';

/** A text has no reverse mapping. */
export function setMember(members: Record<string, unknown>, name: string, value: unknown): void {
  members[name] = value;
  if (typeof value !== 'string') members[String(value)] = name;
}

/** A call is no constant to tsc, which then maps back whatever it gives. */
const hasCall = (tokens: readonly Token[]): boolean =>
  tokens.some(({ text }, index) => text === '(' && /[\w$)\]]$/.test(tokens[index - 1]?.text ?? ''));

/** Rewrites each `E[E["name"] = value] = "name"`. */
export function withEnumValues(tokens: readonly Token[]): Token[] {
  const result: Token[] = [];
  const lastMembers = new Map<string, string>();
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index] as Token;
    const name = tokens[index + 4]?.text ?? '';
    const isMember = name.startsWith('"') && matchesAt(tokens, index + 1, ['[', token.text, '[', name, ']', '=']);
    const end = isMember ? endOf(tokens, index + 7, ']') : index;
    const value = tokens.slice(index + 7, end);
    const last = lastMembers.get(token.text);
    if (isMember) lastMembers.set(token.text, name);
    if (!isMember || !matchesAt(tokens, end, [']', '=', name]) || hasCall(value)) {
      result.push(token);
      continue;
    }
    // That is what tsc writes for a member that counts on from a value which it cannot see.
    const countsOn = last && value.length === 2 && matchesAt(value, 0, ['void', '0']);
    result.push(
      { ...token, text: SET_MEMBER },
      ...['(', `${token.text}, ${name},`].map((text) => ({ text, gap: '' })),
      ...(countsOn ? [{ text: `${token.text}[${last}] + 1`, gap: ' ' }] : value),
      { text: ')', gap: '' },
    );
    index = end + 2;
  }
  return result;
}

/** A `const enum` can be read above its declaration, and in a cycle. So its code goes first. */
export function withConstEnumsFirst(tokens: readonly Token[], text: string): readonly Token[] {
  const names = [...text.matchAll(/\bconst\s+enum\s+([^\s{]+)/g)].map(([, name]) => name as string);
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
