import { findingAt } from '../finding.js';
import type { Rule } from '../rule.js';
import { isFromOutside } from '../written.js';

/** This matches the placeholders of other tools. The user's own code may fill such a template. */
const PLACEHOLDER =
  /^(?:\{\{.*\}\}|@[\w.]+@|%[A-Z][A-Z\d_]+%|\$[A-Z][A-Z\d]*_[A-Z\d_]+|<[\w -]+>|(?:get)?env\(.*\)|\$\([A-Z][A-Z\d_]*\)|<%=.*%>)$/;

/** This matches how other tools read a variable, which is no template of the user's own. */
const READS_VARIABLE =
  /^(?:(?:<%=|#\{|\{\{)\s*)?(?:(?:process|import\.meta)\.env[.[]["']?[A-Z]|(?:ENV|\$_ENV|os\.environ)(?:\[|\.fetch\()["']|%env\(.+\)%$)/;

/** These resources and options say where to connect and as whom, and so hold no template. */
const SERVER_RESOURCE = /^resources\.(?:db|multidb|mail|cachemanager)\./i;
const SERVER_OPTION =
  /^resources\..*(?:host|hostname|port|url|uri|dsn|endpoint|user|username|password|secret|apikey|bucket|region)$/i;

/** Finds a value such as `{{DB_HOST}}` or `process.env.HOST`, which another tool would have filled. */
export const unfilledPlaceholder: Rule = {
  checkValue({ leaf, keys, path }) {
    if (isFromOutside(leaf)) return [];
    const isUnfilled = READS_VARIABLE.test(leaf.text) || (PLACEHOLDER.test(leaf.text.trim()) && isOfServer(path));
    if (!isUnfilled) return [];
    const message = 'looks like a placeholder that nothing has filled';
    const hint = 'write the value, or ${NAME} for a variable';
    return [findingAt(leaf.place, keys, { code: 'stray-text', message, hint })];
  },
};

const isOfServer = (path: string): boolean => SERVER_RESOURCE.test(path) || SERVER_OPTION.test(path);
