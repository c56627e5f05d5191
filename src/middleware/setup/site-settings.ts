import { z } from 'zod';
import { type SettingProblem, text } from '../../base/setting-checks.js';
import { type RedirectRules, isUnder, localPath, safeReturnTo } from '../http/return-to.js';
import { isRouteName } from '../http/route-name.js';
import type { UaePassOptions } from './options.js';

const isExactPath = (path: string): boolean =>
  /^\/[^/?#][^?#]*$/.test(path) && !path.includes('//') && localPath(path, '') === path;

const origin = z
  .string('must be text')
  .refine(
    (value) => /^https?:\/\/[^*]+$/.test(value) && URL.parse(value)?.href === `${value.replace(/\/$/, '')}/`,
    { error: 'must be an exact origin in lower case, such as https://app.example.ae', abort: true },
  )
  .refine(
    (value) => new URL(value).href === `${new URL(value).origin}/`,
    'must be an origin alone, with no path',
  )
  .transform((value) => new URL(value).origin);

const redirectRulesShape = {
  authPath: text
    .transform((path) => path.replace(/(?<=.)\/$/, ''))
    .refine((path) => /^(\/[\w.~-]+)+$/.test(path) && isExactPath(path), 'must be a path such as /uaepass')
    .default('/auth'),
  callbackPath: text
    .refine(isExactPath, 'must be a path under baseUrl, with no query, such as /api/uaepass/callback')
    .optional(),
  trustedOrigins: z.array(origin, 'must be a list of origins').default([]),
};

/** The options that say where things are. */
export const siteShape = {
  ...redirectRulesShape,
  afterSignIn: text.default('/'),
  afterSignOut: text.default('/'),
  signInPage: text.optional(),
};

/** Whatever is wrong counts as unset here, so that it is reported once, by `siteShape`. */
export function redirectRulesOf(options: Partial<UaePassOptions>): RedirectRules {
  const authPath = redirectRulesShape.authPath.safeParse(options.authPath).data ?? '/auth';
  return {
    authPath,
    callbackPath:
      redirectRulesShape.callbackPath.safeParse(options.callbackPath).data ?? `${authPath}/callback`,
    trustedOrigins: [options.trustedOrigins].flat().flatMap((value) => origin.safeParse(value).data ?? []),
  };
}

export function siteProblems(options: Partial<UaePassOptions>): SettingProblem[] {
  const redirectRules = redirectRulesOf(options);
  const { authPath, callbackPath, trustedOrigins } = redirectRules;
  const base = URL.parse(options.baseUrl ?? '');
  const basePath = base?.pathname.replace(/\/$/, '') ?? '';
  const isRoute = (path: string): boolean => {
    const name = path
      .slice(authPath.length + 1)
      .replace(/\/$/, '')
      .toLowerCase();
    return isUnder(path, authPath) && name !== 'callback' && isRouteName(name);
  };
  const isPage = (value: string): boolean => {
    const path = localPath(value, basePath)?.slice(basePath.length).replace(/\?.*/, '');
    return path !== undefined && !value.includes('#') && !isRoute(path) && path !== callbackPath;
  };

  const problems: SettingProblem[] = [];
  const check = (
    setting: string,
    value: unknown,
    right: (value: string) => unknown,
    message: string,
  ): void => {
    if (value && typeof value === 'string' && !right(value)) problems.push({ setting, message });
  };
  check(
    'callbackPath',
    callbackPath,
    (path) => !isRoute(path),
    `must not be another of the routes under ${authPath}`,
  );
  for (const setting of ['afterSignIn', 'afterSignOut'] as const) {
    const message = `must be a path on this site, outside ${authPath}, or a URL on one of trustedOrigins`;
    check(setting, options[setting], (value) => safeReturnTo(value, basePath, redirectRules), message);
  }
  check('signInPage', options.signInPage, isPage, 'must be the path of a page of your own on this site');
  check(
    'accounts.page',
    options.accounts?.page,
    isPage,
    'must be the path of a page of your own on this site',
  );
  for (const trusted of base ? trustedOrigins : []) {
    const message = `must be on the same site as baseUrl, scheme included, or no cookie is sent; ${trusted} is not`;
    check('trustedOrigins', trusted, () => siteOf(new URL(trusted)) === siteOf(base as URL), message);
  }
  return problems;
}

/** Near enough to the public suffix list to catch a mistake: the last two labels, or three under the likes of gov.ae. */
function siteOf({ protocol, hostname }: URL): string {
  const domain = /[^.]+\.((ac|co|com|edu|gov|mil|net|org|sch)\.[a-z]{2}|[a-z][^.]*)$/.exec(hostname)?.[0];
  return protocol + (domain ?? hostname);
}
