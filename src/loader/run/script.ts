// This file makes a function of compiled code, so that its errors and its coverage point to what was written.
import Module from 'node:module';
import { compileFunction } from 'node:vm';
import { encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { messageOf } from '../../diagnostics/errors.js';
import { CompileError } from '../../diagnostics/import-fault.js';
import { movedCode } from '../../diagnostics/stack.js';
import { commandStage } from '../../under-command/stage.js';
import type { Layout } from '../compile/layout.js';
import type { Written } from '../files/text.js';
import { urlOf } from '../host/modules.js';
import { warnOnce } from '../host/warnings.js';

type Segments = Layout['segments'];
/** Takes the values of a file's scope, and returns the function that is the file. */
type Factory = (...values: unknown[]) => () => unknown;

/** The text of a function, in parts. */
export interface FunctionText {
  /** This begins the function, up to its `{`. */
  readonly opening: string;
  readonly layout: Layout;
}

/** Tells Bootwright's messages of the code that could not stay on its line, such as a decorator's arguments. */
function noteMovedCode(file: string, segments: Segments): void {
  const moved = new Map([...segments.entries()].filter(([line, all]) => all.some(([, , from]) => from !== line)));
  movedCode.set(file, (line, column) => {
    const [, , writtenLine, writtenColumn] = moved.get(line - 1)?.findLast(([at]) => at < column) ?? [];
    return writtenLine === undefined ? undefined : { file, line: writtenLine + 1, column: Number(writtenColumn) + 1 };
  });
}

/** From Node 22 on, `node --test` applies a source map to its coverage only when it is told to. */
function warnOfCoverage(): void {
  const isByNode = /[\\/]node-coverage-\w+$/.test(process.env.NODE_V8_COVERAGE ?? '');
  if (isByNode && Number.parseInt(process.versions.node, 10) >= 22)
    warnOnce('BOOTWRIGHT_COVERAGE', 'The coverage of compiled files is not by their lines. Add --enable-source-maps.');
}

function sourceMapComment({ file, text }: Written, segments: Segments): string {
  const map = { version: 3, sources: [urlOf(file)], sourcesContent: [text], names: [], mappings: encode(segments) };
  const url = `data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
  // Written in one piece, this would be taken for the comment of Bootwright's own file.
  return `//# ${'sourceMappingURL'}=${url}`;
}

/** Only code of Node's own loader gets a source map, or may call `import()` from a text, as CommonJS does. */
function needsNodeLoader({ code }: Layout): boolean {
  return Boolean(process.env.NODE_V8_COVERAGE) || process.sourceMapsEnabled || /\b(?:Function|eval)\(/.test(code);
}

/** Returns `undefined` if the host's modules cannot be given code. */
function compileByNodeLoader(
  written: Written,
  names: string[],
  { opening, layout }: FunctionText,
): Factory | undefined {
  const { file } = written;
  const module: Module & { _compile?(code: string, file: string): void } = new Module(file);
  if (!module._compile) return undefined;
  // Node's loader has no line to spare for the head, which therefore moves the first line to the right.
  const head = `module.exports = (${names.join()}) => ${opening}`;
  const [first = [], ...rest] = layout.segments;
  const shifted = first.map(([column, ...origin]) => [column + head.length, ...origin] as SourceMapSegment);
  const segments = [shifted, ...rest];
  module._compile(`${head}${layout.code}\n}\n${sourceMapComment(written, segments)}`, file);
  if (!process.sourceMapsEnabled) {
    noteMovedCode(file, segments);
    warnOfCoverage();
  }
  // Node keeps the map for as long as the module lives.
  return Object.assign(module.exports, { module });
}

function compileByVm({ file }: Written, names: string[], { opening, layout }: FunctionText): Factory {
  const factory = compileFunction(`return ${opening}\n${layout.code}\n}`, names, { filename: file, lineOffset: -1 });
  noteMovedCode(file, layout.segments);
  return factory as Factory;
}

function factoryOf(written: Written, names: string[], text: FunctionText): Factory {
  try {
    const byNodeLoader = needsNodeLoader(text.layout) ? compileByNodeLoader(written, names, text) : undefined;
    return byNodeLoader ?? compileByVm(written, names, text);
  } catch (error) {
    // Node puts the place of a syntax error in the first line of its stack.
    const line = Number(/^.*:(\d+)\n/.exec((error as Error).stack ?? '')?.[1]) || undefined;
    throw new CompileError(messageOf(error), { file: written.file, line });
  }
}

/** The function sees the members of `scope` as variables, and may declare them again. */
export function functionOf(written: Written, text: FunctionText, scope: object): () => unknown {
  // Maps cost time with every later module, and are for the owner of the process to switch on.
  if (text.layout.hasMovedCall && commandStage()) process.setSourceMapsEnabled?.(true);
  return factoryOf(written, Object.keys(scope), text)(...Object.values(scope));
}
