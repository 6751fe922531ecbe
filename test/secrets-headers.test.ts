import { createApplication, inspectConfig, validateConfig } from 'bootwright';
import { expect, test } from 'vitest';
import { project } from './project.js';

test.each([
  ['a.yaml', 'headers: { Cookie: sid=zq85ee }'],
  ['a.yaml', 'headers: { cookie: "lang=en; sid=zq85ee" }'],
  ['a.yaml', 'headers: { Cookie: zq85ee }'],
  ['a.yaml', 'headers: { Set-Cookie: ["sid=zq85ee; Path=/; HttpOnly"] }'],
  ['a.yaml', 'headers: ["Cookie: sid=zq85ee"]'],
  ['a.yaml', 'headers: [{ name: Cookie, value: sid=zq85ee }]'],
  ['a.yaml', 'headers: { Authorization: Bearer zq85ee }'],
  ['a.yaml', 'headers: { Proxy-Authorization: Basic zq85ee }'],
  ['a.yaml', 'headers: { X-Api-Key: zq85ee }'],
  ['a.yaml', 'headers: { X-Auth-Token: zq85ee }'],
  ['a.yaml', 'extraHeaders: { X-Session-Id: zq85ee, X-Auth: zq85ee }'],
  ['a.yaml', 'client: { cookie: sid=zq85ee }'],
  ['a.yaml', 'client: { cookies: [sid=zq85ee] }'],
  ['a.yaml', 'client: { cookies: { session: zq85ee } }'],
  ['a.yaml', 'headers: [[Accept, text/html], [X-Api-Key, zq85ee]]'],
  ['a.yaml', 'command: curl --cookie sid=zq85ee localhost'],
  ['a.json', '{"headers":{"Cookie":"sid=zq85ee"}}'],
  ['a.ini', 'headers[Cookie] = "sid=zq85ee"'],
  ['a.xml', '<headers><Cookie value="sid=zq85ee"/></headers>'],
])('in %s, %s is masked where config is shown and in other text', async (name, line) => {
  const text = {
    yaml: `production:\n  ${line}`,
    json: `{"production":${line}}`,
    xml: `<c><production>${line}</production></c>`,
  };
  const file = project({ [name]: text[name.slice(2)] ?? line }).path(name);
  const inspector = await inspectConfig('production', file);
  expect(JSON.stringify([inspector.get(), inspector.explain('')])).not.toContain('zq85ee');
  const app = await createApplication('production', file).load();
  expect(app.maskSecrets('no session zq85ee in en at /')).toBe('no session ******** in en at /');
});

test.each([
  ['a.yaml', 'production:\n  a: { b: $HOME/x, headers: { Cookie: sid=zq85ee } }'],
  ['a.json', '{"production":{"headers":{"Cookie":"sid=zq85ee" "Accept":"*"}}}'],
  ['a.ini', 'headers.Cookie = "sid=zq85ee'],
])('the line of a fault in %s hides a cookie', async (name, text) => {
  const { diagnostics } = await validateConfig(project({ [name]: text }).path(name));
  expect(diagnostics).toMatchObject([{ excerpt: expect.stringContaining('********') }]);
  expect(JSON.stringify(diagnostics)).not.toContain('zq85ee');
});

test("a cookie's name and settings, and other headers, stay visible", async () => {
  const config = {
    cookie: { name: 'connect.sid', maxAge: 86_400, sameSite: 'lax', path: '/', secure: true },
    session: { cookie: 'sid', cookieName: 'sid', cookies: ['sid', 'lang'] },
    headers: { Accept: 'text/html;q=0.9', 'Cache-Control': 'max-age=3600', 'X-Country-Code': 'DE', Vary: 'Cookie' },
  };
  expect((await inspectConfig('production', config)).get()).toEqual(config);
});
