import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import {
  credential,
  hook,
  isWeakSecret,
  oneOf,
  secrets,
  type SettingProblem,
  text,
  webUrl,
  wholeNumber,
} from '../../base/setting-checks.js';
import { SCOPES, TRIAL_CLIENT } from '../../protocol/environments.js';
import {
  checked,
  clientId,
  providerProblems,
  providerShape,
  withProviderDefaults,
} from '../../protocol/options.js';
import { LONGEST_SESSION_MS } from '../../session/sign-in.js';
import { hasSharedStore, storeProblems, storeShape } from '../../session/store-options.js';
import { pageShape } from './page-options.js';
import { accountsSchema } from './accounts.js';
import { entryRulesShape, scopeFor } from '../../protocol/entry-rules.js';
import type { UaePassOptions } from './options.js';
import { siteProblems, siteShape } from './site-settings.js';

const RESERVED_KEY =
  /^(cookie|id|req|save|touch|reload|destroy|regenerate|resetMaxAge|__proto__|uaePass(:.*)?)$/;

const minutes = z
  .number('must be a number')
  .positive('must be above 0')
  .max(LONGEST_SESSION_MS / 60_000, 'must be 30 days at most');

const schema = z.strictObject({
  ...providerShape,
  ...entryRulesShape,
  ...siteShape,
  ...storeShape,
  ...pageShape,
  baseUrl: webUrl.refine(
    (url) => /^(\/[\w.~-]+)*\/?$/.test(URL.parse(url)?.pathname ?? '/'),
    'must have only letters, digits and . _ ~ - in its path',
  ),
  secret: secrets.optional(),
  faceClientId: clientId.optional(),
  faceClientSecret: credential.optional(),
  faceMatch: oneOf(['uuid', 'emirates-id']).default('uuid'),
  sessionIdleMinutes: minutes.default(30),
  sessionMaxMinutes: minutes.optional(),
  rateLimit: wholeNumber(0, 1_000_000_000).default(600),
  language: hook<UaePassOptions['language']>().optional(),
  keepSession: z
    .array(
      text.refine(
        (key) => !RESERVED_KEY.test(key),
        "must be a key of your own, not one of express-session's or ours",
      ),
      'must be a list of keys of req.session',
    )
    .default([]),
  accounts: accountsSchema.optional(),
  isActivity: hook<UaePassOptions['isActivity']>().optional(),
  hookTimeoutMs: wholeNumber(1, 600_000).default(10_000),
  onSignIn: hook<UaePassOptions['onSignIn']>().optional(),
  onError: hook<UaePassOptions['onError']>().optional(),
  onEvent: hook<UaePassOptions['onEvent']>().optional(),
  callEvents: z.boolean('must be true or false').optional(),
});

export type Settings = ReturnType<typeof withProviderDefaults<z.output<typeof schema>>> & {
  secret: string[];
};

/** Checks the options and fills in the defaults, or throws one error that lists every problem. */
export function readSettings(options: UaePassOptions): Settings {
  const raw = { ...options };
  const settings = withProviderDefaults(
    checked(schema, raw, [
      ...providerProblems(raw),
      ...siteProblems(raw),
      ...storeProblems(raw),
      ...problemsBetween(raw),
    ]),
  );
  return { ...settings, secret: settings.secret ?? [randomBytes(32).toString('base64url')] };
}

function problemsBetween(options: Partial<UaePassOptions>): SettingProblem[] {
  const { secret, faceClientSecret } = options;
  const [signInId = TRIAL_CLIENT, faceClientId] = [options.clientId, options.faceClientId].map(
    (id) => clientId.safeParse(id).data ?? id,
  );
  const production = options.environment === 'production';
  const generate = 'make one with: openssl rand -base64 32';
  const rules: [broken: boolean, setting: string, message: string][] = [
    [
      secret === undefined && (production || hasSharedStore(options)),
      'secret',
      `is required in production and with a shared store; ${generate}`,
    ],
    [
      production && [secret].flat().some(isWeakSecret),
      'secret',
      `must be 32 or more random characters; ${generate}`,
    ],
    [
      production && URL.parse(options.baseUrl ?? '')?.protocol === 'http:',
      'baseUrl',
      'must be HTTPS in production',
    ],
    [
      faceClientId !== undefined && faceClientSecret === undefined,
      'faceClientSecret',
      'is required with its id',
    ],
    [
      faceClientId === undefined && faceClientSecret !== undefined,
      'faceClientId',
      'is required with its secret',
    ],
    [
      faceClientId === signInId,
      'faceClientId',
      'must differ from the sign-in client, or an ordinary sign-in would pass as a face check',
    ],
    [
      production && faceClientId === TRIAL_CLIENT,
      'faceClientId',
      'must not be the trial client in production',
    ],
    [
      options.visitors === false &&
        scopeFor(options).includes(SCOPES.profileType) &&
        typeof options.scope === 'string' &&
        !options.scope.includes(SCOPES.profileType),
      'scope',
      `must include ${SCOPES.profileType}, or an SOP1 visitor cannot be kept out`,
    ],
  ];
  return rules.filter(([broken]) => broken).map(([, setting, message]) => ({ setting, message }));
}
