import type { CheckContext, OptionFault } from '../../contract/definition.js';
import { messageOf } from '../../diagnostics/errors.js';
import { didYouMean } from '../../text/spelling.js';
import { checkTimeZone } from '../time-zone.js';
import { comparisonOf, OPERATORS } from './filters.js';
import { LEVEL_NAMES, priorityOf } from './levels.js';
import {
  FILTERS,
  FORMATTERS,
  isBrowserWriter,
  isUrl,
  type LogOptions,
  redactOptionsOf,
  streamOf,
  WRITERS,
  type WriterOptions,
  writersOf,
} from './options.js';
import { readPattern } from './pcre.js';
import { keysOfPath } from './redact-path.js';

type Reporter = Pick<CheckContext, 'report'>;

const missing = (hint: string): OptionFault => ({ code: 'missing-option', message: 'is required', hint });
const invalid = (message: string, hint: string): OptionFault => ({ code: 'invalid-option', message, hint });

function checkLevel({ report }: Reporter, option: string, level: string | number): void {
  if (priorityOf(level) !== undefined) return;
  const hint =
    didYouMean(String(level).replace(/^.*::/, ''), LEVEL_NAMES) ?? 'write one of these, or its number from 0';
  report(option, invalid(`there is no level ${JSON.stringify(level)}; there are ${LEVEL_NAMES.join(', ')}`, hint));
}

function checkFilters(reporter: Reporter, { filterName = [], filterParams }: WriterOptions): void {
  const { report } = reporter;
  const { priority = '', operator, regexp } = filterParams ?? {};
  if (filterName.length === 0 && (priority !== '' || regexp)) {
    const hint = `set filterName = ${regexp ? 'Message' : 'Priority'} beside it`;
    report('filterParams', { ...invalid('has no effect without a filter', hint), severity: 'warning' });
  }
  const kinds = filterName.map((name) => FILTERS.check(reporter, 'filterName', name));
  if (kinds.includes('priority')) {
    if (priority === '') report('filterParams.priority', missing('name a level, such as warn'));
    else checkLevel(reporter, 'filterParams.priority', priority);
    if (!comparisonOf(operator))
      report('filterParams.operator', invalid('is no operator', `write one of ${[...OPERATORS.keys()].join(', ')}`));
  }
  if (!kinds.includes('message')) return;
  try {
    if (!regexp) report('filterParams.regexp', missing('write a pattern, such as "/^payment/i"'));
    const { unsupported } = readPattern(regexp ?? '');
    if (!unsupported) return;
    const message = `is not applied, so every message passes: JavaScript has nothing like ${unsupported}`;
    report('filterParams.regexp', { severity: 'warning', code: 'unsupported', message, hint: 'write it without that' });
  } catch (error) {
    report('filterParams.regexp', invalid(messageOf(error), 'write a pattern that JavaScript reads'));
  }
}

function checkWriter(reporter: Reporter, writer: WriterOptions): void {
  const { report } = reporter;
  const { writerName, writerParams: params = {}, formatterName } = writer;
  if (isBrowserWriter(writer)) {
    const [message, hint] = ['is skipped, because it writes to a browser', 'use a Stream writer to php://stderr'];
    report('writerName', { severity: 'notice', code: 'web-only-resource', message, hint });
    return;
  }
  if (!writerName) report('writerName', missing(WRITERS.hint));
  const kind = writerName && WRITERS.check(reporter, 'writerName', writerName);
  const stream = streamOf(params);
  if (kind === 'stream' && !stream) report('writerParams.stream', missing('name a file, or php://stderr'));
  if (kind === 'stream' && stream && isUrl(stream) && !/^file:|^php:\/\/(?:stdout|stderr|output)$/i.test(stream)) {
    const [message, hint] = ['is no stream that can be written', 'name a file, php://stdout or php://stderr'];
    report(params.stream === stream ? 'writerParams.stream' : 'writerParams.url', {
      code: 'unsupported',
      message,
      hint,
    });
  }
  if (kind === 'stream' && params.mode && !/^[awxc][bt+]*$/i.test(params.mode))
    report('writerParams.mode', invalid('is no mode for writing', 'write a, w or x'));
  if (kind === 'db' && !params.table) report('writerParams.table', missing('name the table'));
  if (kind === 'mail' && !params.to?.length) report('writerParams.to', missing('name a recipient'));
  if (formatterName) FORMATTERS.check(reporter, 'formatterName', formatterName);
  else if (writer.formatterParams?.format) {
    const fault = invalid('has no effect without a formatter', 'set formatterName = Simple beside it');
    report('formatterParams', { ...fault, severity: 'warning' });
  }
  checkFilters(reporter, writer);
}

function checkRedact({ options, report }: CheckContext<LogOptions>): void {
  const { paths } = redactOptionsOf(options);
  if (options.redact && !paths)
    report('redact.paths', missing('name the fields to hide, such as req.headers.authorization'));
  const list = Array.isArray(options.redact) ? ['redact'] : ['redact', 'paths'];
  const hint = 'write one path to an item, such as a.b, a["b c"] or a[*].b; a * stands for one whole key';
  for (const [index, path] of paths?.entries() ?? [])
    if (!keysOfPath(path)) report([...list, index], invalid('is no path to a field', hint));
}

export function checkLog(context: CheckContext<LogOptions>): void {
  const { level = '' } = context.options;
  if (level !== '' && !/^silent$/i.test(String(level))) checkLevel(context, 'level', level);
  checkTimeZone(context);
  checkRedact(context);
  for (const { path, writer } of writersOf(context.options)) {
    const report: Reporter['report'] = (option, fault) =>
      context.report([...path, ...String(option).split('.')], fault);
    checkWriter({ report }, writer);
    const lacksDb =
      WRITERS.find(writer.writerName) === 'db' && !writer.writerParams?.db && !context.app.isConfigured('db');
    if (lacksDb && context.app.isConfigured('multidb'))
      report('writerParams.db', missing('name a connection: multidb.NAME'));
  }
}
