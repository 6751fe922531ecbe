import { BootwrightError } from '../../diagnostics/errors.js';
import type { View } from './view.js';

/** A Bootstrap method called `_initView` is the view, and it is easy to forget its `return`. */
export function requireView(value: unknown): View {
  if (typeof (value as Partial<View> | undefined)?.fork === 'function') return value as View;
  throw new BootwrightError({
    code: 'invalid-plugin',
    message: 'the resource view is not the built-in view',
    hint: "an _initView method must return what await (await this.getPluginResource('view')).init() gives",
  });
}
