import { chmodSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { faultsOf, rejection, withResources } from '../project.js';
import { freePort, smtpServer } from '../servers.js';

const FROM = 'mail.defaultFrom.email = "shop@example.com"\nmail.defaultFrom.name = "The Shop"';
const MAIL = { to: 'to@example.com', subject: 'Hello', text: 'Body' };
const smtp = (port: number, more = '', files = {}) =>
  withResources(
    `mail.transport.type = Zend_Mail_Transport_Smtp\nmail.transport.host = "127.0.0.1"\nmail.transport.port = ${port}\n${more}\n${FROM}`,
    files,
  ).app();
const login = (password: string) =>
  `mail.transport.password = ${password}\nmail.transport.username = me\nmail.transport.auth = login`;

test('smtp logs in and uses the defaults; the shutdown waits for a mail on its way', async () => {
  const { port, mails } = await smtpServer();
  const app = smtp(port, `${login('right-password')}\nmail.defaultReplyTo = "help@example.com"`);
  void (await app.resource('mail')).sendMail(MAIL);
  await app.shutdown();
  expect(mails).toMatchObject([{ from: 'shop@example.com', to: ['to@example.com'], user: 'me' }]);
  expect(mails[0].text).toMatch(/From: The Shop <shop@example.com>.*Reply-To: help@example.com/s);
});

test.each([
  ['tls', {}],
  ['ssl', { secure: true }],
])('ssl = %s encrypts, and verifies the certificate', async (ssl, options) => {
  const { port, mails } = await smtpServer(options);
  expect(await smtp(port, `mail.transport.ssl = ${ssl}`).health()).toMatchObject([
    { ok: false, error: expect.stringMatching(/certificate.*ini:5/s) },
  ]);
  await (
    await smtp(port, `mail.transport.ssl = ${ssl}\nmail.transport.rejectUnauthorized = off`).resource('mail')
  ).sendMail(MAIL);
  expect(mails).toMatchObject([{ secure: true }]);
});

test('ssl = tls sends nothing to a server without STARTTLS', async () => {
  const { port, mails } = await smtpServer({ disabledCommands: ['STARTTLS'] });
  await rejection((await smtp(port, 'mail.transport.ssl = tls').resource('mail')).sendMail(MAIL));
  expect(mails).toEqual([]);
});

test('a refused connection and a wrong password name the host and the line', async () => {
  for (const [port, line] of [
    [await freePort(), 3],
    [(await smtpServer()).port, 5],
  ]) {
    const { message } = await rejection((await smtp(port, login('s3cret-word')).resource('mail')).sendMail(MAIL));
    expect(message).toMatch(
      new RegExp(`^mail cannot connect to the SMTP server at 127.0.0.1:${port}.*ini:${line}:`, 's'),
    );
    expect(message).not.toContain('s3cret-word');
  }
});

test('a line break adds no header and no recipient', async () => {
  const { port, mails } = await smtpServer();
  const mail = await smtp(port).resource('mail');
  const forged = '\r\nBcc: thief@example.com';
  for (const field of [
    { to: `a@example.com${forged}` },
    { cc: [{ name: '', address: `a@example.com${forged}` }] },
    { from: `a@example.com${forged}` },
  ])
    expect(await rejection(mail.sendMail({ ...MAIL, ...field }))).toMatchObject({ code: 'invalid-address' });
  await mail.sendMail({ ...MAIL, subject: `Hi${forged}`, to: { name: `Name${forged}`, address: 'a@example.com' } });
  expect(mails).toMatchObject([{ to: ['a@example.com'] }]);
  expect(mails[0].text).not.toMatch(/^Bcc/im);
});

test('the file transport, with bodies from templates', async () => {
  const app = withResources(`mail.transport.type = File\n${FROM}`, {
    'application/views/scripts/mail/hi.eta': '<p><%= it.name %></p>',
    'application/layouts/scripts/frame.eta': '<div><%= view.layout().content %></div>',
  }).app();
  const mail = await app.resource('mail');
  await mail.sendMail(MAIL);
  expect(app.hasResource('view')).toBe(false);
  const { file } = await mail.sendMail({
    ...MAIL,
    template: 'mail/hi',
    textTemplate: 'mail/hi',
    layout: 'frame',
    vars: { name: 'A & B' },
  });
  expect(readFileSync(file, 'utf8')).toMatch(/text\/plain.*<p>A & B<\/p>.*text\/html.*<div><p>A &amp; B<\/p><\/div>/s);
});

test('sendmail gets its recipients as arguments, with no shell between', async () => {
  const { app, path } = withResources(`mail.transport.path = "./sendmail"\n${FROM}`, {
    'application/sendmail': '#!/bin/sh\n{ printf "[%s]" "$@"; cat; } > "$0.out"\n',
  });
  const mail = await app().resource('mail');
  expect(await rejection(mail.verify())).toMatchObject({ code: 'connection-failed' });
  chmodSync(path('application/sendmail'), 0o755);
  await mail.sendMail({ ...MAIL, to: '$HOME@example.com' });
  expect(readFileSync(path('application/sendmail.out'), 'utf8')).toMatch(
    /^\[-i\]\[-f\]\[shop@example.com\]\[\$HOME@example.com\].*Body/s,
  );
});

test.each([
  ['mail.transport.type = pigeon', /^2 error unsupported: .*there are smtp, sendmail, file/],
  ['mail.transport.host = h\nmail.transport.auth = login', /error missing-option: resources.mail.transport.username/],
  ['mail.transport.tls = on', /^2 warning unknown-option/],
  ['mail.transport.ssl = tsl', /^2 error invalid-option/],
])('%s', async (lines, fault) => expect(await faultsOf(lines)).toEqual([expect.stringMatching(fault)]));

test.each(['file', 'sendmail', 'smtp'])(
  '%s sends to all the recipients of the call, or refuses the mail',
  async (type) => {
    const more = { file: '', sendmail: 'path = "./sendmail"', smtp: `port = ${(await smtpServer()).port}` }[type];
    const lines = `mail.defaultFrom = "a@example.com"\nmail.transport.type = ${type}\nmail.transport.host = "127.0.0.1"`;
    const { app, write } = withResources(`${lines}\n${more && `mail.transport.${more}`}`);
    chmodSync(write('application/sendmail', '#!/bin/sh\ncat >/dev/null'), 0o755);
    const mail = await app().resource('mail');
    const send = (message: object) => mail.sendMail({ text: 'Body', ...message });
    for (const to of [undefined, [], 'nobody:;'])
      expect(await rejection(send({ to }))).toMatchObject({ code: 'EENVELOPE' });
    for (const cc of [
      ['b@example.com', 'bob'],
      'b@example.com c@example.com',
      { email: 'b@example.com' },
      'list: bob;',
    ])
      expect(await rejection(send({ ...MAIL, cc }))).toMatchObject({ code: 'invalid-address' });
    const hidden = await send({ to: 'nobody:;', bcc: ['Doe, J <b@example.com>', undefined] });
    expect(hidden.envelope.to).toEqual(['b@example.com']);

    const to = [{ name: '', address: '' }];
    const addresses = ['a@example.com', 'b@example.com'];
    const sending = addresses.map((address) => {
      to[0].address = address;
      return send({ to });
    });
    expect((await Promise.all(sending)).flatMap(({ envelope }) => envelope.to)).toEqual(addresses);
  },
);
