// These kinds were written once the checks found the second batch. What they missed led to further checks.
import { addAfter, oneOf, onLine, replace, setValue, typo } from './edits.mjs';

const r = (rest) => new RegExp(`^resources\\.${rest}`, 'i');
const DB = r('db\\.adapter');
const OPTION = r('(?:db|frontController|layout|view|log|mail)\\.(?:\\w+\\.)*(\\w{6,})\\s*=');

export const THIRD = {
  'two typos in one option': replace(OPTION, (name, random) => typo(typo(name, random), random)),
  'an option cut short': replace(OPTION, (name) => name.slice(0, -3)),
  'an option in the plural': replace(OPTION, (name) => (name.endsWith('s') ? name.slice(0, -1) : `${name}s`)),
  'the first letter of a line lost': replace(/^(\w)(?:esources|hpSettings|ootstrap|ncludePaths)\b/, ''),
  'a stray letter at the start of a line': replace(/^()(?:resources|phpSettings|bootstrap)\./, ['i', 'a', 's']),
  'a dot left out': replace(r('(?:db|frontController|layout|view)(\\.)'), ''),
  'a dot at the end of a key': replace(r('[\\w.]+?()\\s*='), '.'),
  'two lines joined': (lines, random) => {
    const isSetting = (line = '') => /^resources\.[^;]*$/.test(line);
    const at = random.pick(
      lines.flatMap((line, index) => (isSetting(line) && isSetting(lines[index + 1]) ? index : [])),
    );
    const joined = `${lines[at]} ${lines[at + 1]}`;
    return at === undefined ? undefined : { lines: lines.toSpliced(at, 2, joined), change: joined };
  },
  'a value on the next line': replace(r('[\\w.]+\\s*=(\\s*)"'), '\n    '),
  'quotes that do not match': replace(r('[\\w.]+\\s*=\\s*"[^"]+(")$'), "'"),
  "Zend Framework 2's keys": addAfter(DB, [
    'db.driver = Pdo_Mysql',
    'resources.db.dsn = "mysql:dbname=shop"',
    'resources.db.driver_options.buffer_results = 1',
  ]),
  "Laravel's keys": addAfter(DB, [
    'resources.db.params.collation = utf8_bin',
    'resources.db.params.strict = true',
    'resources.db.params.prefix = x_',
  ]),
  'a PDO address as the name of the database': setValue(/resources\.db\.params\.dbname/, '"mysql:host=db;dbname=shop"'),
  'host and port swapped': setValue(/resources\.db\.params\.host/, '3306'),
  'a blank inside the quotes': replace(
    r('(?:db\\.(?:adapter|params\\.(?:host|dbname))|layout\\.layout)\\s*=\\s*"[^"]+()"'),
    ' ',
  ),
  'a value for a map': replace(r('(?:db|frontController)\\.params(\\.\\w+)'), ''),
  'a key under a value': addAfter(DB, 'resources.db.adapter.name = pdo_mysql'),
  'a switch in another language': setValue(
    /phpSettings\.display_errors|resources\.frontController\.params\.displayExceptions/,
    ['ja', 'si', 'oui'],
  ),
  'a writer without its name or stream': onLine(
    r('log\\.\\w+\\.(?:writerName|writerParams\\.stream)'),
    () => undefined,
  ),
  'a stream with one slash': setValue(/resources\.log\.\w+\.writerParams\.stream/, ['"php:/stderr"', '"php://stdrr"']),
  'a doctype as people say it': setValue(/resources\.view\.doctype/, ['"HTML 5"', 'XHTML', 'html']),
  'the marker of modules misspelt or off by a word': oneOf(
    replace(r('(modules)\\[\\]'), 'moduls'),
    replace(r('modules(\\[\\])'), '()'),
  ),
  'a section with two parents': replace(/^\[development\s*:\s*(production)/, [
    'production, testing',
    'testing : production',
  ]),
  'a section that inherits from itself': replace(
    /^\[(\w+\s*:\s*\w+)/,
    (names) => `${names.split(/\s*:/)[0]} : ${names.split(/\s*:/)[0]}`,
  ),
  'an include that does not exist': addAfter(/^\[production\]/, [
    'config[] = APPLICATION_PATH "/configs/locl.ini"',
    'include = "local.ini"',
  ]),
};
