import { OWN_FIELDS } from './entry.js';

/** A text or a number of JSON, with its key if it has one; or a key before anything else. */
const TOKEN =
  /(?:("[^"\\]*(?:\\.[^"\\]*)*"):)?(?:"[^"\\]*(?:\\.[^"\\]*)*"(?!:)|-?\d[\d.e+-]*)|("[^"\\]*(?:\\.[^"\\]*)*"):/g;

/** The level, the process and the time. A caller's field of the same name may hold anything. */
const isOwn = (name: string, json: string): boolean =>
  name !== 'msg' && OWN_FIELDS.includes(name) && /^"?\d[\d:.TZ +-]*"?$/.test(json);

/** Masks an entry's JSON piece by piece, so that it stays JSON and keeps its fields whatever the secrets are. */
export function maskEntry(line: string, mask: (text: string) => string): string {
  if (!line.includes('\\') && mask(line) === line) return line;
  const maskKey = (key: string): string => (/^"[a-z_]*"$/i.test(key) ? key : JSON.stringify(mask(JSON.parse(key))));
  return line.replace(TOKEN, (token: string, key: string | undefined, keyAlone: string | undefined) => {
    if (keyAlone) return `${maskKey(keyAlone)}:`;
    const json = key ? token.slice(key.length + 1) : token;
    const name: string = key ? JSON.parse(key) : '';
    const isText = json.startsWith('"');
    if (isOwn(name, json)) return token;
    const text: string = isText ? JSON.parse(json) : json;
    // A password that is an everyday word is known by the name before it.
    const lead = `${mask(name)}: `;
    const named = mask(lead + text);
    const masked = named.startsWith(lead) ? named.slice(lead.length) : mask(text);
    return (key ? `${maskKey(key)}:` : '') + (masked === text ? json : JSON.stringify(masked));
  });
}
