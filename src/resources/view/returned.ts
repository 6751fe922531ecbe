import { BootwrightError } from '../../diagnostics/errors.js';

const TELLTALES = { view: 'fork', layout: 'wrap' };

/** A Bootstrap method called `_initView` is the view, and it is easy to forget its `return`. */
export function requireReturned<Value>(name: keyof typeof TELLTALES, value: Value): Value {
  if (typeof Reflect.get(Object(value), TELLTALES[name]) === 'function') return value;
  throw new BootwrightError({
    code: 'invalid-plugin',
    message: `the resource ${name} is not the built-in ${name}`,
    hint: `a Bootstrap method of that name must return await (await this.getPluginResource('${name}')).init()`,
  });
}
