// nodemailer may not be installed. Its parts are there once `loadNodemailer` has resolved, so no module may use them as
// it loads.
import type * as Nodemailer from 'nodemailer';
import type AddressParser from 'nodemailer/lib/addressparser';
import type Connection from 'nodemailer/lib/smtp-connection';
import { missingLibrary } from '../missing-library.js';

export let createTransport: typeof Nodemailer.createTransport;
export let parseAddresses: typeof AddressParser;
export let SMTPConnection: typeof Connection;

export async function loadNodemailer(): Promise<void> {
  const missing = missingLibrary('nodemailer');
  createTransport ??= (await import('nodemailer').catch(missing)).createTransport;
  parseAddresses ??= (await import('nodemailer/lib/addressparser').catch(missing)).default;
  SMTPConnection ??= (await import('nodemailer/lib/smtp-connection').catch(missing)).default;
}
