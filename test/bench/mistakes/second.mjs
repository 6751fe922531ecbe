// These kinds were written once the checks found the first batch. What they missed led to further checks.
import { addAfter, oneOf, onLine, replace, setValue, typo } from './edits.mjs';

const r = (rest) => new RegExp(`^resources\\.${rest}`, 'i');
const DB = r('db\\.adapter');
const FRONT = r('frontController\\.');

export const SECOND = {
  'an option in snake case': replace(r('(?:frontController|layout|view|db)\\.([a-z]+[A-Z]\\w+)'), (name) =>
    name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`),
  ),
  "a resource's name in snake or kebab case": replace(r('(frontController)'), ['front_controller', 'front-controller']),
  'an underscore for a dot': replace(r('\\w+(\\.)\\w+'), '_'),
  'an underscore after resources': replace(/^resources(\.)/, '_'),
  'a comma for a dot': replace(r('\\w+(\\.)\\w+'), ','),
  'two dots': replace(r('\\w+(\\.)\\w+'), '..'),
  'a blank after a dot': replace(r('\\w+(\\.)\\w+'), '. '),
  'two parts of a key swapped': replace(r('(db\\.params)\\.'), 'params.db'),
  'params twice': replace(r('(?:db|frontController)\\.(params)\\.'), 'params.params'),
  'options for params': replace(r('(?:db|frontController)\\.(params)\\.'), ['options', 'config', 'settings']),
  'a usual other name for a resource': oneOf(
    replace(r('(db)\\.'), ['database', 'mysql']),
    replace(r('(log)\\.'), 'logger'),
    replace(r('(mail)\\.'), ['mailer', 'email']),
    replace(r('(frontController)\\.'), ['front', 'controller']),
  ),
  'brackets on a single value': replace(
    r('(?:db\\.(?:adapter|params\\.host)|layout\\.layout|view\\.doctype)()\\s*='),
    '[]',
  ),
  'no brackets on a list': replace(/^autoloaderNamespaces(\[\])/i, ''),
  'an empty value': setValue(
    /resources\.(?:db\.adapter|db\.params\.(?:host|dbname)|layout\.layoutPath)|bootstrap\.path/,
    '',
  ),
  'two equals signs': replace(r('[\\w.]+\\s*(=)'), '=='),
  "PHP's arrow": replace(r('[\\w.]+\\s*(=)'), '=>'),
  'a comma at the end of a line': replace(r('[\\w.]+\\s*=.*"()$'), ','),
  'a comment with //': replace(r('[\\w.]+\\s*=\\s*\\S+()$'), ' // changed'),
  'a line commented out with //': replace(/^()resources\./, '//'),
  'a plus to join the constant': replace(/=\s*APPLICATION_PATH( )"/, ' + '),
  'the constant as a variable': replace(/=\s*(APPLICATION_PATH) "/, [
    '$APPLICATION_PATH',
    '%APPLICATION_PATH%',
    '{APPLICATION_PATH}',
  ]),
  'the constant left out': replace(/=\s*(APPLICATION_PATH )"\//, ''),
  'APPLICATION_ENV for APPLICATION_PATH': replace(/=\s*(APPLICATION_PATH) "/, 'APPLICATION_ENV'),
  'the markers of a merge': onLine(/^resources\./, (line) => `<<<<<<< HEAD\n${line}\n=======\n>>>>>>> feature`),
  'a section without its closing bracket': replace(/^\[.*(\])$/, ''),
  'extends for the colon': replace(/^\[\w+(\s*:\s*)\w+/, [' extends ', ' ; ', ' < ']),
  'parent and child swapped': replace(/^\[((?:staging|testing|development)\s*:\s*production)/, (names) =>
    names
      .split(/\s*:\s*/)
      .reverse()
      .join(' : '),
  ),
  'a section in capitals': replace(
    /^\[(staging|testing|development)\b/,
    (name) => name[0].toUpperCase() + name.slice(1),
  ),
  "a section's heading lost": onLine(/^\[(?:staging|testing|development)\b/, () => undefined),
  'a port out of range': addAfter(DB, 'resources.db.params.port = 330600'),
  "the other server's port": addAfter(r('db\\.adapter.*mysql'), 'resources.db.params.port = 5432'),
  'mysql without its pdo_': setValue(/resources\.db\.adapter/, ['mysql', 'PDO']),
  'a placeholder that was never filled': setValue(/resources\.db\.params\.(?:host|dbname|username)/, [
    '@db.host@',
    '{{ db_host }}',
    '$DB_HOST',
  ]),
  'a password with a semicolon and no quotes': setValue(/resources\.db\.params\.password/, 'se;cret'),
  'an option that does not exist': addAfter(r('(?:db|layout|view)\\.'), [
    'resources.db.params.debugging = 1',
    'resources.db.prefix = shop_',
    'resources.layout.enabled = 1',
    'resources.view.theme = dark',
  ]),
  "a layout's file for its name": replace(r('layout\\.layout\\s*=\\s*"?\\w+()'), '.phtml'),
  'a file for layoutPath': replace(r('layout\\.layoutPath\\s*=.*?(/?)"$'), '/layout.phtml'),
  'a class for the default controller': setValue(
    /resources\.frontController\.defaultControllerName/,
    'IndexController',
  ),
  'plugin for plugins': oneOf(
    replace(r('frontController\\.plugin(s)'), ''),
    addAfter(FRONT, 'resources.frontController.plugin.acl = My_Acl'),
  ),
  'the Bootstrap without its extension': replace(/^bootstrap\.path.*(\.php)/, ''),
  'the file for the class of the Bootstrap': setValue(/bootstrap\.class/, '"Bootstrap.php"'),
  'a size with MB': addAfter(/^phpSettings\./, 'phpSettings.memory_limit = 256MB'),
  'an error level in quotes': addAfter(/^phpSettings\./, 'phpSettings.error_reporting = "E_ALL & ~E_NOTICE"'),
  'a city for the time zone': setValue(/phpSettings\.date\.timezone/, ['Berlin', '"America/New York"', 'GMT+1']),
  'a lifetime with a unit': setValue(
    /resources\.(?:cachemanager\.\w+\.frontend\.options\.lifetime|session\.remember_me_seconds)/,
    ['1h', '60*60'],
  ),
  "a typo in a cache's backend or frontend": replace(r('cachemanager\\.\\w+\\.\\w+\\.name\\s*=\\s*"?(\\w+)'), typo),
  'a typo in the adapter of translate': replace(r('translate\\.adapter\\s*=\\s*"?(\\w+)'), typo),
  "a typo in mail's transport, login or encryption": replace(
    r('mail\\.transport\\.(?:type|auth|ssl)\\s*=\\s*"?(\\w+)'),
    typo,
  ),
  'an address without its @': replace(r('mail\\.default(?:From|ReplyTo)\\.email.*(@)'), '.'),
  'a filter without its name': onLine(r('log\\.\\w+\\.filterName'), () => undefined),
  'a typo in a route': replace(
    r('router\\.(?:routes\\.[\\w-]+\\.(?:defaults\\.)?)?(routes?|type|defaults|module|controller|action)\\b'),
    typo,
  ),
  "a typo in a module's key": replace(/^\w+\.resources\.(?:\w+\.)?(\w+)/, typo),
};
