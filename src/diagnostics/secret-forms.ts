// What the form of a text says: where in it a secret stands, whatever its key is.
import { MASK, meaningOf } from './secrets.js';

export interface Span {
  readonly start: number;
  readonly end: number;
  /** It only looks random, as an id does too. */
  readonly isGuess?: boolean;
}

/** The text with one mask for each run of spans that overlap. */
export function maskSpans(text: string, spans: readonly Span[]): string {
  let [masked, done] = ['', 0];
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    if (start > done || masked === '') masked += text.slice(done, start) + MASK;
    done = Math.max(done, end);
  }
  return masked + text.slice(done);
}

/** A file, a folder or a URL: it says where something is. */
export function isLocation(text: string): boolean {
  if (/^(?:\.{0,2}|~|[A-Za-z]:)[\\/]/.test(text)) return /\.\w{2,5}$/.test(text) || !looksRandom(text);
  return /^\w+:\/\/|^[\w./\\-]+\.(?:pem|key|crt|p12|pfx|json|txt|csv|xml|ini|ya?ml)$/.test(text);
}

/** Whether no ordinary message would have this text by chance. */
export function isDistinctive(text: string): boolean {
  if (text.length < 8 || /\s/.test(text) || isLocation(text)) return false;
  if (/^(?:aes|sha|argon|pbkdf|hmac|x?chacha|rsa|utf|x?oauth|s?cram)[a-z-]{0,5}\d[\w-]{0,14}$/i.test(text))
    return false;
  return (/\d/.test(text) && /[a-z]/i.test(text)) || /[a-z]{18}|[A-Z]{18}|[a-z][A-Z]{2}[a-z]|\w[!#%^&*+]/.test(text);
}

/** Whether a machine made it up: letters and digits, or the two cases, take turns as they do in no name. */
export function looksRandom(whole: string): boolean {
  // A pattern overflows the stack on a run of millions.
  const text = whole.slice(0, 4096);
  const count = (pattern: RegExp, within = text): number => within.match(pattern)?.length ?? 0;
  if (text.match(/[a-z\d]{16,}/gi)?.some((run) => count(/[a-z](?=\d)|\d(?=[a-z])/gi, run) >= 4)) return true;
  const share = (pattern: RegExp): number => count(pattern) / text.length;
  return /^[\w+/-]{24,}={0,2}$/.test(text) && share(/[A-Z]/g) > 0.3 && share(/[a-z][A-Z]/g) > 0.1;
}

/** The password of a URL runs to its last `@`, since people leave `@` and `/` in it unescaped. */
const URL_PASSWORD = /(:\/\/[^\s:/"'[]{0,256}:)(?!\d{1,5}(?:[/?#,;)]|$)|[\\/])([^\s"]{1,1024})(?=@)/g;
const PRIVATE_KEY = /(-----BEGIN [A-Z ]{0,20}PRIVATE KEY[A-Z ]{0,6}-----)((?:(?!-----END)[\w\s+/=:,\\-])+)/g;
const PARAMETER = /([?&; ](?:password|pwd|secret|token|access_token|api_?key)=)([^&;\s"'\\]+)/gi;
const BASIC_LOGIN = /(\bBasic )([A-Za-z\d+/]{4,}={0,2})/g;

/** The spans of each match's second group, which follows its first. */
function spansOf(text: string, pattern: RegExp, accepts?: (value: string, lead: string) => boolean): Span[] {
  return [...text.matchAll(pattern)].flatMap(({ index, 1: lead = '', 2: value = '' }) =>
    (accepts?.(value, lead) ?? true) ? { start: index + lead.length, end: index + lead.length + value.length } : [],
  );
}

/** The `user:password` behind a base64 text, if it is one. */
export function loginIn(base64: string): string | undefined {
  const login = Buffer.from(base64, 'base64').toString();
  return /^[!-~]+:[ -~\u00A0-\uFFFC]*$/.test(login) ? login : undefined;
}

/** Gives the values in `sid=zq85ee; lang=en` that may be a login, since a client sends and logs them one by one. */
export function cookieValuesIn(text: string): string[] {
  const pairs = text.matchAll(/(?:^|; *)(?!domain=|path=|expires=|max-age=)[\w.%-]+="?([^\s;"]{6,})/gi);
  return [...pairs].flatMap(({ 1: value = '' }) => (/\d/.test(value) || isDistinctive(value) ? value : []));
}

/** What can only be a secret, in any text. */
export function certainSpans(text: string): Span[] {
  const spans: Span[][] = [];
  if (text.includes('://') && text.includes('@')) spans.push(spansOf(text, URL_PASSWORD));
  if (text.includes('PRIVATE KEY')) spans.push(spansOf(text, PRIVATE_KEY));
  if (text.includes('Basic ')) spans.push(spansOf(text, BASIC_LOGIN, (value) => loginIn(value) !== undefined));
  if (text.includes('=')) {
    const isSecret = (value: string, lead: string): boolean =>
      /^.p/i.test(lead) ? !/^(?:true|false|yes|no|null|[01]|\/.*)$/i.test(value) : isDistinctive(value);
    spans.push(spansOf(text, PARAMETER, isSecret));
  }
  return spans.length > 0 ? spans.flat() : [];
}

/** Where the text is one URL, even a password with blanks in it, or with digits before a `#`, ends at the `@`. */
const WHOLE_URL_PASSWORD = /^([\w+.:-]+:\/\/+[^\s:/[]*:)(?!\d{1,5}(?:[/,\s]|\?\w+=|$)|[\\/])(.+)(?=@[^\s@]*$)/g;
/** Outside the web, `me:12/ab@host` is a login, and no port with a path. */
const PORT_LIKE_PASSWORD = /^((?!http|ws)[\w+]+:\/\/[\w.-]*:)(\d+\/[^\s?;]*)(?=@)/g;
const URL_USER = /(\b[a-z][\w+]{0,20}:\/\/)([^\s:/@"']+)(?=(?::[^\s/@]{0,256})?@)/gi;
/** Go's `me:x@tcp(host)`, Oracle's `me/x@host`, and a URL that has lost the colon of its scheme. */
const BARE_LOGIN =
  /((?:^|[\s"'=]|\/\/)(?!jdbc:|mailto:|sips?:|xmpp:|npm:)[\w.-]{1,64}:(?!\/\/)|:(?:thin|oci):\w+\/)([^\s"]{1,256})(?=@[\w[(/])/g;
const NAME = /(?<![\w.-])(?:(--(?!no-|ask-|skip-)[\w-]{2,64}) +(?!-)|([\w.-]{2,64})(?:\\?["']\s*:\s*| ?= ?|: +))/g;
const VALUE = /\\"(.*?)\\"|"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|\{([^{}]*)\}|(?:(?:Bearer|Basic|Token) )?[^\s&;"]+/y;
/** A setting that has lost its colon or the blank after it, and a URL that has lost its `@`. */
const SLIP = /((?<![^\s{,])[\w.-]{2,64}[: ]|:\/\/[\w.-]{1,64}:(?!\d+\b))(?=(\w[^\s"/]{0,256}))/g;
/** The short flags that take a password. Most mean something else to other commands. */
const FLAG =
  /(\b(?:(?:mysql|mariadb)[^|;&\n]{0,256}? -p|(?:sshpass|login|mongo|sqlcmd)[^|;&\n]{0,256}? -[pP] +|redis-cli[^|;&\n]{0,256}? -a +)|(?<!\S)(?:-[uU] ?|--(?:proxy-)?user[ =])["']?[\w.@-]+:(?!\d{1,5}(?!\S)))("[^"]+"|'[^']+'|[^\s"'-][^\s"']*)/g;
const JOINED_FLAG = /((?<!\S)-p)(\S+)/g;
const SCHEME = /(\b(?:Bearer|Token) )([\w.~+/=-]{6,})/g;
const ISSUED =
  /(^|[^\w-])((?:[sr]k_(?:live|test)_|sk-(?=[\w-]{20})|whsec_|gh[pousr]_|github_pat_|glpat-|xox[a-z]-|A[KS]IA(?=[A-Z\d]{16})|AIza|SG\.(?=[\w-]{16})|hvs\.|eyJ[\w-]{8,2048}\.|\$(?:2[aby]|argon2\w*)\$)[\w./+$=,-]{8,})/g;
const WEBHOOK =
  /(hooks\.slack\.com\/\w+\/|\/api\/webhooks\/|api\.telegram\.org\/bot|\.webhook\.office\.com\/)([^\s"']+)/g;
/** A `Cookie` or `Set-Cookie` header in a line of any format, or in a command. A cookie's bare name is no match. */
const COOKIES = /(cookies?(?:[\s"'\\[\]:=>]{1,12}| value=["']))(?!value=["'])([\w.%-]{1,256}=\\?"?[^"'<\n]+)/gi;
const URL_PIECE = /([/=])([\w-]{20,})(?=[/?&#"'\s]|$)/g;

/** The values of `password=x host=y`, `?key=x`, `"token": "x"` and `--password x`. */
function namedSpans(text: string): Span[] {
  const spans: Span[] = [];
  for (const { index, 0: lead, 1: flag, 2: name = flag as string } of text.matchAll(NAME)) {
    const meaning = meaningOf(name);
    const start = index + lead.length;
    if (start <= (spans.at(-1)?.end ?? 0) || !meaning || meaning === 'descriptive' || meaning === 'public') continue;
    VALUE.lastIndex = start;
    const [whole = '', ...inner] = VALUE.exec(text) ?? [];
    const quoted = inner.find((group) => group !== undefined);
    // Between semicolons, a value may have blanks.
    const field = /^[^;="\n]+(?=;|$)/.exec(text.slice(start, start + 256))?.[0];
    const value = quoted ?? (field && text.includes(';') && lead.endsWith('=') ? field : whole);
    // After a bare colon may come prose: `Your password: see below`.
    const isProse = /\w: +$/.test(lead) && !/^authorization$/i.test(name);
    const isSure = meaning !== 'possible' && !isProse;
    if (value === '' || value.startsWith('${') || !(isSure || isDistinctive(value))) continue;
    const from = start + (quoted === undefined ? 0 : (whole.length - quoted.length) / 2);
    const isSecret = meaning === 'secret' || (meaning === 'likely' ? isDistinctive(value) : looksRandom(value));
    spans.push({ start: from, end: from + value.length, isGuess: !isSecret });
  }
  return spans;
}

const asGuess = (span: Span): Span => ({ ...span, isGuess: true });

/** All that may be a secret inside a value or a line of config. */
export function likelySpans(text: string): Span[] {
  if (!/[=:@ _.$-]|[\w+/]{16}/.test(text) || text.length < 6) return [];
  const spans = [certainSpans(text), spansOf(text, ISSUED)];
  if (/[=:]|--/.test(text)) spans.push(namedSpans(text));
  if (text.includes('=')) spans.push(spansOf(text, COOKIES));
  if (/[: ]/.test(text)) {
    const isSlip = (value: string, lead: string): boolean =>
      lead[0] === ':'
        ? !text.includes('@') && isDistinctive(value)
        : (lead.endsWith(':') || isDistinctive(value)) && meaningOf(lead) === 'secret';
    spans.push(spansOf(text, SLIP, isSlip).map(asGuess));
  }
  if (/(?<!\S)-/.test(text)) spans.push(spansOf(text, FLAG), spansOf(text, JOINED_FLAG, isDistinctive).map(asGuess));
  if (text.includes(' '))
    spans.push(spansOf(text, SCHEME, (value, lead) => lead + value === text || isDistinctive(value)));
  if (text.includes('@')) {
    // A name alone before the `@` is a login to a database, and a key to a web service.
    const isKey = (user: string, lead: string): boolean =>
      (user.length >= 16 && isDistinctive(user)) ||
      (/^(?:http|ws|redis)s?:/i.test(lead) && new RegExp(`://${user.replace(/\W/g, '\\$&')}:?@`).test(text));
    spans.push(spansOf(text, WHOLE_URL_PASSWORD), spansOf(text, PORT_LIKE_PASSWORD), spansOf(text, URL_USER, isKey));
    if (!text.includes('://')) spans.push(spansOf(text, BARE_LOGIN));
  }
  if (text.includes('://')) spans.push(spansOf(text, WEBHOOK), spansOf(text, URL_PIECE, looksRandom).map(asGuess));
  return spans.flat();
}

/** Whether a line is a piece of a key that was pasted over several lines without quotes. */
export function isKeyMaterial(lineAt: (line: number) => string, line: number): boolean {
  const pieceAt = (number: number): string | undefined => /^\s*([\w+/-]+={0,2})["',]*\s*$/.exec(lineAt(number))?.[1];
  const piece = pieceAt(line);
  if (!piece || looksRandom(piece)) return piece !== undefined;
  const before = line > 1 ? lineAt(line - 1).slice(-256) : '';
  // The last piece may be short. Unlike an empty setting, it is base64 that needs its padding.
  const isPiece = !piece.includes('=') || (piece.length % 4 === 0 && /[A-Z\d+/]/.test(piece));
  return isPiece && /(?:-----BEGIN [A-Z ]+-----|(?:^|[\s="'])[A-Za-z\d+/]{40,})\s*$/.test(before);
}
