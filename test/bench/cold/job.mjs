// What every contender does: five resources of six options each, every one needing the one before it.
export const NAMES = ['log', 'store', 'cache', 'queue', 'api'];
export const DEFAULTS = { host: '', port: 0, user: '', retries: 0, timeout: 0, debug: false };

export const open = async (options) => ({ ...options, open: true });

export async function close(resource) {
  resource.open = false;
}

/** For the contenders that bring no check of their own. */
export function checked(options) {
  for (const [key, value] of Object.entries(DEFAULTS)) {
    if (typeof options[key] !== typeof value) throw new TypeError(key);
  }
  return options;
}

export function report(api) {
  console.log(
    api.host === 'staging' && api.port === 8004 && !api.open ? 'ok' : 'wrong',
    process.resourceUsage().maxRSS,
  );
}
