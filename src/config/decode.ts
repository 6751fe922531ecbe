/** What Windows-1252 has at 0x80 to 0x9F. Some releases of Node decode that label as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';
/** A line end, a character in UTF-8, or a stray byte. */
const SEQUENCE = /\r\n?|\n|[\xC2-\xDF][\x80-\xBF]|[\xE0-\xEF][\x80-\xBF]{2}|[\xF0-\xF4][\x80-\xBF]{3}|[\x80-\xFF]/g;

export interface Decoded {
  /** Without byte-order marks, and with `\n` line ends. */
  readonly text: string;
  /** The characters that were not UTF-8 and were read as Windows-1252. */
  readonly guessed: ReadonlySet<string>;
  /** The lines that they stand on. */
  readonly guessedLines: ReadonlySet<number>;
}

/** Without a byte-order mark, UTF-16 shows in the zero bytes of its ASCII characters. */
function utf16Order(bytes: Buffer): 'le' | 'be' | undefined {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'be' : undefined;
}

export function decode(bytes: Buffer): Decoded {
  const guessed = new Set<string>();
  const guessedLines = new Set<number>();
  const order = utf16Order(bytes);
  const even = bytes.subarray(0, bytes.length & ~1);
  let text = order ? (order === 'be' ? Buffer.from(even).swap16() : even).toString('utf16le') : bytes.toString();
  if (!order && text.includes('\uFFFD')) {
    // A file that two editors have saved holds both encodings, so each sequence is judged alone.
    let line = 1;
    text = bytes.toString('latin1').replace(SEQUENCE, (sequence) => {
      if (sequence < '\x80') {
        line++;
        return sequence;
      }
      if (sequence.length > 1) return Buffer.from(sequence, 'latin1').toString();
      const char = WINDOWS_1252[sequence.charCodeAt(0) - 0x80] ?? sequence;
      guessed.add(char);
      guessedLines.add(line);
      return char;
    });
  }
  if (text.includes('\r')) text = text.replace(/\r\r?\n|\r/g, '\n');
  if (text.includes('\uFEFF')) text = text.replace(/^\uFEFF+/gm, '');
  if (text.endsWith('\x1A')) text = text.slice(0, -1);
  return { text, guessed, guessedLines };
}

/** XML may name its encoding. Bytes that are valid UTF-8 are still read so: editors convert a file and keep its first line. */
export function decodeXml(bytes: Buffer): Decoded {
  const decoded = decode(bytes);
  const label = /^\s*<\?xml[^>]*\sencoding\s*=\s*["'](?!utf)([\w.-]+)/i.exec(decoded.text)?.[1];
  if (!label || decoded.guessed.size === 0) return decoded;
  try {
    const decoder = new TextDecoder(label, { fatal: true });
    return decode(Buffer.from(decoder.encoding === 'windows-1252' ? decoded.text : decoder.decode(bytes)));
  } catch {
    return decoded;
  }
}

/** Whether `decoded` is what the bytes say. A binary key decodes to something too, but to other bytes. */
export function isText(bytes: Buffer, { text, guessed }: Decoded): boolean {
  if (guessed.size > 0 || /[^\t\n -~\xA0-\u{10FFFF}]|[\uD800-\uDFFF\uFFFD]/u.test(text)) return false;
  if (!utf16Order(bytes)) return true;
  const hasMark = bytes[0] !== 0 && bytes[1] !== 0;
  return bytes.length % 2 === 0 && (hasMark || !/\P{ASCII}/u.test(text));
}
