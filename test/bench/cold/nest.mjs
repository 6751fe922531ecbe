import { readFileSync } from 'node:fs';
import { Module } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import { checked, close, NAMES, open, report } from './job.mjs';

const [base, over] = ['default', 'staging'].map((name) => JSON.parse(readFileSync(`config/${name}.json`, 'utf8')));
const load = [() => Object.fromEntries(NAMES.map((name) => [name, { ...base[name], ...over[name] }]))];
const providers = NAMES.map((name, n) => ({
  provide: name,
  inject: [ConfigService, ...NAMES.slice(Math.max(0, n - 1), n)],
  async useFactory(config) {
    const resource = await open(checked(config.get(name)));
    return Object.assign(resource, { onModuleDestroy: () => close(resource) });
  },
}));
class AppModule {}
Module({ imports: [ConfigModule.forRoot({ load })], providers })(AppModule);
const app = await NestFactory.createApplicationContext(AppModule, { logger: false });
const api = app.get('api');
await app.close();
report(api);
