import type { ResourceContext } from 'bootwright';

declare module 'bootwright' {
  interface Resources {
    money: (cents: number) => string;
  }
}

/** A plugin may be a class. */
export default class Money {
  defaults = { currency: 'USD' };

  init({ options }: ResourceContext<{ currency: string }>) {
    const format = new Intl.NumberFormat('en', { style: 'currency', currency: options.currency });
    return (cents: number) => format.format(cents / 100);
  }
}
