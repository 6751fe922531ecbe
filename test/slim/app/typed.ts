// This is compiled as an ES module and as CommonJS, and never run.
import { createApplication, defineApplication, defineResource } from 'bootwright';

declare module 'bootwright' {
  interface Resources {
    clock: Date;
  }
}

const shop = defineResource({ type: 'shop', defaults: { pageSize: 10 }, init: ({ options }) => options });
const app = defineApplication({ resources: [shop] }).create();

export const pageSize: number = app.getResource('shop').pageSize;
export const clock: Date = createApplication('production', []).getResource('clock');
// @ts-expect-error: it is a number
export const text: string = app.getResource('shop').pageSize;
// @ts-expect-error: it is a date
export const time: number = createApplication('production', []).getResource('clock');
// @ts-expect-error: the name is misspelt
app.getResource('shoop');
