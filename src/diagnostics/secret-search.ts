import { certainSpans, isDistinctive, maskSpans, type Span } from './secret-forms.js';

/**
 * Where an occurrence counts: `anywhere`; as a `word` of its own; only where it is `named`, as in `password: root`; or
 * inside `base64`, all of which is then masked.
 */
type Match = 'anywhere' | 'word' | 'named' | 'base64';

const SHORTEST = 3;
/** Passwords of development setups, which are also words of any log. */
const EVERYDAY =
  /^(?:root|admin|user(?:name)?|guest|test(?:ing)?|demo|dev(?:elopment)?|prod(?:uction)?|staging|local(?:host)?|default|example|pass(?:word)?|secret|token|key|none|null|true|false|yes|off|postgres(?:ql)?|mysql|mariadb|redis|mongo|docker|app|api|web|mail|server|database|login|error|warn(?:ing)?|info|debug|required|optional|disabled|enabled|auto|include|omit|same-origin|bearer|basic|header|cookie|session|env)$/i;
const NAME_BEFORE = /(?:pass\w*|pwd?|secret|token|key|pin|salt)(?:\\?["']?\s*[:=]\s*\\?["']?| \\?["'])$/i;

function matchOf(secret: string, isDeclared: boolean): Match {
  const isNumber = /^[\d.-]+$/.test(secret);
  if (secret.length < SHORTEST) return 'named';
  if (!isDeclared && (isNumber ? secret.length < 5 : /^[a-z]{3}$/i.test(secret) || EVERYDAY.test(secret)))
    return 'named';
  return isNumber || secret.length < (/^[a-z]+$/i.test(secret) ? 12 : 6) ? 'word' : 'anywhere';
}

const percent = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);
const ENTITIES: Readonly<Record<string, string>> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": '#39' };

/** The ways in which URLs, JSON, `util.inspect`, SQL and HTML write a text. */
function spellingsOf(secret: string): string[] {
  if (/^[\w.-]*$/.test(secret)) return [secret];
  // A lone surrogate would make the encoders throw.
  const text = Buffer.from(secret).toString();
  const component = encodeURIComponent(text);
  const strict = component.replace(/[!'()*]/g, percent);
  const url = Object.assign(new URL('http://host'), { password: text });
  const form = String(new URLSearchParams({ '': text })).slice(1);
  const inUrls = [component, strict, strict.replaceAll('%20', '+'), form, encodeURI(text), url.password];
  const json = inJson(secret);
  const ascii = json.replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const inspected = json.replaceAll('\\"', '"');
  return [
    ...[secret, json, inJson(json), ascii, ascii.replaceAll('/', '\\/')],
    ...[inspected, inspected.replaceAll("'", "\\'"), secret.replaceAll("'", "''")],
    ...[...inUrls, encodeURIComponent(component), component.replace(/%../g, (code) => code.toLowerCase())],
    secret.replace(/[&<>"']/g, (char) => `&${ENTITIES[char]};`),
  ];
}

/** In `user:password`, the password may begin at any of a group's three bytes. These are the characters it alone decides. */
function base64Of(secret: string): string[] {
  return [0, 1, 2].flatMap((shift) => {
    const bytes = Buffer.from(' '.repeat(shift) + secret);
    const core = bytes.toString('base64').slice(Math.ceil((shift * 4) / 3), Math.floor((bytes.length * 4) / 3));
    return core.length < 7 ? [] : [core, core.replaceAll('+', '-').replaceAll('/', '_')];
  });
}

/** Sixteen bits from the three characters at `at`. */
function slotAt(text: string, at: number): number {
  const chars = (text.charCodeAt(at) << 16) ^ (text.charCodeAt(at + 1) << 8) ^ text.charCodeAt(at + 2);
  return Math.imul(chars, 0x9e3779b1) >>> 16;
}

function spanOf(text: string, start: number, end: number, match: Match): Span | undefined {
  if (match === 'anywhere') return { start, end };
  if (match === 'base64') {
    const span = { start, end };
    while (/[\w+/-]/.test(text.charAt(span.start - 1))) span.start--;
    while (/[\w+/=-]/.test(text.charAt(span.end))) span.end++;
    return span;
  }
  const [before, after] = [text.slice(Math.max(0, start - 32), start), text.slice(end, end + 2)];
  // Only the Latin, Greek and Cyrillic letters join a word: other scripts may put no blank before one.
  if (/^(?:[\w\u00C0-\u052F]|[./]\w)/.test(after)) return undefined;
  // An escape, such as `%3A` or `\n`, ends in a letter and is no part of a word.
  const isApart = !/(?:[\w/\u00C0-\u052F]|\w\.)$/.test(before) || /(?:%[\dA-F]{2}|\\[nrt])$/i.test(before);
  return (match === 'word' ? isApart : NAME_BEFORE.test(before)) ? { start, end } : undefined;
}

/** Finds known secrets in any text, in one pass whose cost does not grow with their number. */
export class SecretSearch {
  readonly #matches = new Map<string, Match>();
  /** By the slot of their first characters, the lengths that the secrets have. */
  readonly #lengths = new Map<number, Set<number>>();
  /** Which slots have any: a look here is several times as fast as one in the map. */
  readonly #taken = new Uint8Array(2 ** 16);

  /** A secret that was declared, not guessed, is searched for even if it is an everyday word or a small number. */
  add(secret: string, isDeclared = false, onlyNamed = false): void {
    const text = secret.trim();
    const match = onlyNamed ? 'named' : matchOf(text, isDeclared);
    for (const spelling of spellingsOf(text)) this.#put(spelling, match);
    if (match !== 'named') for (const core of base64Of(text)) this.#put(core, 'base64');
    // A stack trace, a parser and `util.inspect` each show a text of several lines line by line.
    const lines = text.split(/\r?\n|\\n/).map((line) => line.trim());
    for (const line of lines.length > 1 ? lines : [])
      if (isDistinctive(line) || /^[\w+/]{16,}=*$/.test(line)) this.#put(line, 'anywhere');
  }

  #put(text: string, match: Match): void {
    if (text.length < SHORTEST || (match === 'named' && this.#matches.has(text))) return;
    const slot = slotAt(text, 0);
    this.#matches.set(text, match);
    this.#lengths.set(slot, (this.#lengths.get(slot) ?? new Set<number>()).add(text.length));
    this.#taken[slot] = 1;
  }

  /** Where the known secrets stand in `text`. */
  find(text: string): Span[] {
    const spans: Span[] = [];
    const taken = this.#taken;
    for (let at = 0; at <= text.length - SHORTEST; at++) {
      const slot = slotAt(text, at);
      if (taken[slot] === 0) continue;
      for (const length of this.#lengths.get(slot) as Set<number>) {
        const match = at + length <= text.length && this.#matches.get(text.slice(at, at + length));
        const isCovered = match === 'base64' && at + length <= (spans.at(-1)?.end ?? 0);
        const span = match && !isCovered && spanOf(text, at, at + length, match);
        if (span) spans.push(span);
      }
    }
    return spans;
  }

  /** `text` without the known secrets, and without what can only be one. */
  mask(text: string): string {
    const [known, certain] = [this.find(text), certainSpans(text)];
    return known.length + certain.length === 0 ? text : maskSpans(text, known.concat(certain));
  }
}
