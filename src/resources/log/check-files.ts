import { dirname } from 'node:path';
import type { FileCheckContext } from '../../contract/definition.js';
import { messageOf } from '../../diagnostics/errors.js';
import { kindOf } from '../../disk/find-file.js';
import { isUrl, type LogOptions, streamOf, WRITERS, writersOf } from './options.js';
import { fileOf, STANDARD } from './stream-writer.js';

/** A missing file or folder is made at the start, so only what is in the way counts. */
function obstacleTo(file: string): string | undefined {
  if (kindOf(file) === 'folder') return `${file} is a folder`;
  let above = dirname(file);
  while (!kindOf(above) && above !== dirname(above)) above = dirname(above);
  return kindOf(above) === 'file' ? `${above} is not a folder` : undefined;
}

function faultOf(stream: string, context: FileCheckContext<LogOptions>): string | undefined {
  try {
    return obstacleTo(fileOf(stream, context));
  } catch (error) {
    // Only Windows reads `file://logs/app.log`, whose first name is a host's.
    return messageOf(error);
  }
}

export function checkLogFiles(context: FileCheckContext<LogOptions>): void {
  for (const { path, writer } of writersOf(context.options)) {
    const stream = WRITERS.find(writer.writerName) === 'stream' ? streamOf(writer.writerParams) : undefined;
    if (!stream || STANDARD.test(stream) || (isUrl(stream) && !/^file:/i.test(stream))) continue;
    const message = faultOf(stream, context);
    const isShort = path.length === 0 && stream === context.options.path;
    const option = isShort ? ['path'] : [...path, 'writerParams', writer.writerParams?.stream ? 'stream' : 'url'];
    if (message) context.report(option, { code: 'invalid-option', message, hint: 'name a file, such as logs/app.log' });
  }
}
