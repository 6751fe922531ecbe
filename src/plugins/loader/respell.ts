// Syntax that oxc gets wrong is given to it in another spelling, which means the same and moves no line.
import jsTokens from 'js-tokens';

/** Replaces each token for which `replace` gives a text. That sees the tokens without white space and comments. */
function respell(code: string, replace: (texts: readonly string[], index: number) => string | undefined): string {
  const all = [...jsTokens(code)];
  const tokens = all.filter(({ type }) => !/^WhiteSpace|^LineTerminator|Comment$/.test(type));
  const texts = tokens.map(({ value }) => value);
  for (const [index, token] of tokens.entries()) token.value = replace(texts, index) ?? token.value;
  return all.map(({ value }) => value).join('');
}

/** oxc loses the `a` of `import a, * as b`. */
export function withSplitImports(code: string): string {
  if (!/,\s*\*\s*as\b/.test(code)) return code;
  return respell(code, (texts, index) =>
    texts[index - 2] === 'import' && texts[index] === ',' && texts[index + 1] === '*'
      ? ` from ${texts[index + 5]}; import `
      : undefined,
  );
}

/** oxc drops the decorators of an `abstract` field, but keeps those of one that is only declared. */
export function withAbstractFieldsDeclared(text: string): string {
  if (!text.includes('@') || !text.includes('abstract')) return text;
  return respell(text, (texts, index) => {
    if (texts[index] !== 'abstract') return undefined;
    const following = texts.slice(index + 1, index + 5).join(' ');
    return /^(?:readonly )?(?!(?:as|in|satisfies) )[\p{L}_$][\p{L}\d_$]* (?:\? )?[:;]/u.test(following)
      ? 'declare '
      : undefined;
  });
}
