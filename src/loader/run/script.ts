// Makes a function of compiled code, so that its errors and its coverage point to what was written.
import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { messageOf } from '../../diagnostics/errors.js';
import { CompileError } from '../../diagnostics/import-fault.js';
import { movedCode } from '../../diagnostics/stack.js';
import { commandStage } from '../../under-command/stage.js';
import type { Layout } from '../compile/layout.js';
import { warnOfCoverage } from '../host/warnings.js';
import type { Written } from '../inspect/pass.js';

type Segments = readonly (readonly SourceMapSegment[])[];
type Maker = (...values: unknown[]) => () => unknown;

/** Tells Bootwright's messages of the code that could not stay on its line, such as a decorator's arguments. */
function noteMovedCode(file: string, segments: Segments): void {
  const moved = new Map([...segments.entries()].filter(([line, all]) => all.some(([, , from]) => from !== line)));
  movedCode.set(file, (line, column) => {
    const [, , from, start] = moved.get(line - 1)?.findLast(([at]) => at < column) ?? [];
    return from === undefined ? undefined : { file, line: from + 1, column: Number(start) + 1 };
  });
}

/** Node takes a source map only from code that its own loader compiles. That has no line to spare for `head`. */
function compileWithMap({ file, text }: Written, head: string, { code, segments }: Layout): Maker {
  const [first = [], ...rest] = segments;
  const lines = [first.map(([column, ...origin]) => [column + head.length, ...origin] as SourceMapSegment), ...rest];
  const map = {
    version: 3,
    sources: [pathToFileURL(file).href],
    sourcesContent: [text],
    names: [],
    mappings: encode(lines),
  };
  const url = `data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
  const module = new Module(file) as Module & { _compile(code: string, file: string): void };
  module._compile(`${head}${code}\n}\n//# ${'sourceMappingURL'}=${url}`, file);
  if (!process.sourceMapsEnabled) {
    noteMovedCode(file, lines);
    warnOfCoverage();
  }
  // Node keeps the map for as long as the module lives.
  return Object.assign(module.exports, { module });
}

/** `opening` begins the function, up to its `{`. The file may declare a name of `scope` again. */
export function functionOf(written: Written, opening: string, layout: Layout, scope: object): () => unknown {
  const { file } = written;
  const names = Object.keys(scope);
  // Maps cost time with every later module, and are for the owner of the process to switch on.
  if (layout.hasMovedCall && commandStage()) process.setSourceMapsEnabled?.(true);
  let make: Maker;
  try {
    // Only code of Node's own loader may call `import()` from a text, as CommonJS does to get an ES module.
    if (process.env.NODE_V8_COVERAGE || process.sourceMapsEnabled || /\b(?:Function|eval)\(/.test(layout.code))
      make = compileWithMap(written, `module.exports = (${names.join()}) => ${opening}`, layout);
    else {
      make = compileFunction(`return ${opening}\n${layout.code}\n}`, names, {
        filename: file,
        lineOffset: -1,
      }) as Maker;
      noteMovedCode(file, layout.segments);
    }
  } catch (error) {
    const line = Number(/^.*:(\d+)\n/.exec((error as Error).stack ?? '')?.[1]) || undefined;
    throw new CompileError(messageOf(error), { file, line });
  }
  return make(...Object.values(scope));
}
