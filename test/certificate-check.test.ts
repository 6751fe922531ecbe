import { defineResource } from 'bootwright';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { withResources } from './project.js';

function optionsOf(key: string, rules: object, VERIFY: string) {
  const resources = [defineResource({ type: 'api', ...rules, init: ({ options }) => options })];
  return withResources(`api.${key} = \${VERIFY}`).app('production', { resources, env: { VERIFY } }).resource('api');
}

test.each(['rejectUnauthorized', 'verify_peer', 'verifyServerCertificate', 'sslVerify', 'strictSSL'])(
  'an empty variable leaves %s on, and false switches it off',
  async (key) => {
    for (const rules of [
      { schema: z.object({ [key]: z.boolean() }) },
      { schema: { properties: { [key]: { type: 'boolean' } } } },
      { defaults: { [key]: true } },
    ]) {
      expect(await optionsOf(key, rules, '')).toEqual({ [key]: true });
      expect(await optionsOf(key, rules, 'false')).toEqual({ [key]: false });
    }
  },
);

test('verify is such a switch only under ssl or tls', async () => {
  const defaults = { tls: { verify: false }, mail: { verify: false } };
  expect(await optionsOf('tls.verify', { defaults }, '')).toEqual({ tls: { verify: true }, mail: { verify: false } });
  expect(await optionsOf('mail.verify', { defaults }, '')).toEqual(defaults);
});

test.each(['debug', 'verifyEmail', 'skipVerifyPeer'])('an empty variable still switches %s off', async (key) =>
  expect(await optionsOf(key, { defaults: { [key]: true } }, '')).toEqual({ [key]: false }),
);
