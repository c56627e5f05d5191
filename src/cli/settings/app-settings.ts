import express from 'express';
import { z } from 'zod';
import { oneOf, text, wholeNumber } from '../../base/setting-checks.js';
import { clientId } from '../../protocol/options.js';
import { Failure } from '../failure.js';
import { readJson } from '../text-file.js';

const jsonFile = z.string().transform((path, context): unknown => {
  try {
    return readJson(path);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    context.addIssue(`is no use: ${error.message}`);
    return z.NEVER;
  }
});

function expressTakes(trustProxy: unknown): boolean {
  try {
    express().set('trust proxy', trustProxy);
    return true;
  } catch {
    return false;
  }
}

const DELAY = 'must be a number of seconds from 0 to 600, with no unit';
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
  shutdownDelaySeconds: z.number(DELAY).max(600, DELAY).default(0),
  logLevel: oneOf(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  bearerClientIds: z.array(clientId).min(1, 'must name a client').optional(),
  messages: jsonFile.pipe(z.strictObject({ en: strings, ar: strings })).optional(),
  cspReportUri: z
    .string()
    .regex(/^(https:\/\/|\/)[\w.~:/?&=%@+-]*$/, 'must be an https:// URL or a path')
    .optional(),
  gatewayEmiratesId: z.boolean('must be true or false').default(false),
  idSystem: text.regex(/^[^|]*$/, 'must have no | in it').default('urn:openspp:vocab:id-type#national_id'),
});
