import { compilerFor, hasOxc } from './compilers.js';
import { freeNamesIn, type Source } from './source.js';

/** One declaration of a namespace as oxc and Babel write it. It looks ahead, to find the nested ones too. */
const DECLARATION = /^(?=([\t ]*)\(function ?\(([\w$]+)\) \{\n(.*?)^\1\}\)\(([\w$]+) \|\|)/gms;

/** A name that one declaration of a namespace takes from another. oxc would look for it outside of both. */
export function findMergedName({ file, plain }: Source): { namespace: string; name: string } | undefined {
  if (!/\(function ?\(/.test(plain.code)) return undefined;
  // Babel has kept the lines as they were written.
  const printed = hasOxc(file) ? plain.code : compilerFor(file).transform('source.mjs', plain.code).code;
  const declarations = [...printed.matchAll(DECLARATION)].map(([, indent, self, code = '', namespace = '']) => {
    const assigned = [...code.matchAll(/([\w$]+)\.([\w$]+) = /g)];
    const names = assigned.filter(([, owner]) => owner === self).map(([, , name]) => name as string);
    return { indent, namespace, code, names };
  });
  for (const own of declarations) {
    const { indent, namespace, code } = own;
    const others = declarations.filter((one) => one !== own && one.indent === indent && one.namespace === namespace);
    const names = others.flatMap((other) => other.names);
    const [name] = freeNamesIn(file, code, names);
    if (name) return { namespace, name };
  }
  return undefined;
}
