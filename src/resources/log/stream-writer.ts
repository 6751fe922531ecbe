import { fileURLToPath } from 'node:url';
import type { OptionsContext } from '../../contract/definition.js';
import type { Rescue, Writer } from './entry.js';
import { fileSink } from './file-sink.js';
import type { Format } from './format.js';
import { streamOf, type WriterParams } from './options.js';
import type { Sink } from './sink.js';
import { standardSink } from './standard-sink.js';

export const STANDARD = /^(?:php:\/\/|\/dev\/|\/proc\/self\/)(?:(stderr|fd\/2)|stdout|output|fd\/1)$/i;

/** The files that each application has opened. At a reload, `w` must not empty one of them, nor `x` refuse it. */
const opened = new WeakMap<object, Set<string>>();

export function fileOf(stream: string, { resolvePath }: OptionsContext): string {
  return /^file:[/\\]/i.test(stream) ? fileURLToPath(stream) : resolvePath(stream);
}

function openFile(stream: string, mode: string, context: OptionsContext): ReturnType<typeof fileSink> {
  const { app } = context;
  const file = fileOf(stream, context);
  const files = opened.get(app.getApplication()) ?? new Set();
  const sink = fileSink(file, files.has(file) ? 'a' : mode);
  opened.set(app.getApplication(), files.add(file));
  return sink;
}

export function streamWriter(params: WriterParams, context: OptionsContext, format: Format, rescue: Rescue): Writer {
  const stream = streamOf(params) as string;
  const match = STANDARD.exec(stream);
  const standard = match ? (match[1] ? 'stderr' : 'stdout') : undefined;
  const sink: Sink = standard ? standardSink(standard) : openFile(stream, params.mode ?? 'a', context);
  return { ...sink, write: (entry) => sink.write(format(entry), (error) => rescue([entry], error, standard)) };
}
