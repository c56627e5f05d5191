import { extname } from 'node:path';
import express from 'express';
import { z } from 'zod';
import { oneOf, text, wholeNumber } from '../../base/setting-checks.js';
import { clientId } from '../../protocol/options.js';
import { Failure } from '../failure.js';
import { readBytes, readJson } from '../text-file.js';

const file = <T>(read: (path: string) => T): z.ZodType<T> =>
  z.string().transform((path, context) => {
    try {
      return read(path);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      context.addIssue(`is no use: ${error.message}`);
      return z.NEVER;
    }
  });

function readLogo(path: string): { type: string; bytes: Buffer } {
  const type = extname(path).toLowerCase();
  if (!/^\.(svg|png|webp|jpe?g)$/.test(type))
    throw new Failure(`${path} is not an SVG, PNG, WebP or JPEG file.`);
  return { type, bytes: readBytes(path) };
}

function expressTakes(trustProxy: unknown): boolean {
  try {
    express().set('trust proxy', trustProxy);
    return true;
  } catch {
    return false;
  }
}

const strings = z.record(z.string(), text).optional();

/** The settings that belong to the web app or the gateway, rather than to the middleware. */
export const appSettings = z.object({
  port: wholeNumber(0, 65_535).default(3000),
  host: text.default('127.0.0.1'),
  metricsPort: wholeNumber(0, 65_535).optional(),
  metricsHost: text.default('127.0.0.1'),
  trustProxy: z
    .union([z.boolean(), z.number(), z.string()])
    .refine(expressTakes, 'must be a number of proxies, or their addresses or subnets, or loopback')
    .default(false),
  logLevel: oneOf(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  bearerClientIds: z.array(clientId).min(1, 'must name a client').optional(),
  logo: file(readLogo).optional(),
  messages: file<unknown>(readJson)
    .pipe(z.strictObject({ en: strings, ar: strings }))
    .optional(),
  cspReportUri: z
    .string()
    .regex(/^(https:\/\/|\/)[\w.~:/?&=%@+-]*$/, 'must be an https:// URL or a path')
    .optional(),
  gatewayEmiratesId: z.boolean('must be true or false').default(false),
  idSystem: text.regex(/^[^|]*$/, 'must have no | in it').default('urn:openspp:vocab:id-type#national_id'),
});
