import { randomUUID } from 'node:crypto';
import { createOutbound, OutboundError, type Reply } from '../../base/outbound.js';
import type { Runtime } from '../../middleware/setup/runtime.js';
import type { UaePassClient } from '../../protocol/client.js';
import { UaePassError } from '../../protocol/error.js';
import { isUnknownAuthority } from '../failure.js';
import { fail, type Finding, ok, warn } from './finding.js';
import { generalScopeSetting } from './scope-setting.js';

const MAX_HOPS = 5;
/** No Emirates ID has this year of birth, so nobody's phone rings. */
const NOBODY = '784000000000000';

export interface ClientCheck {
  runtime: Runtime;
  client: UaePassClient;
  id: string;
  face: boolean;
}

const variable = ({ face }: ClientCheck, part: string): string =>
  `UAEPASS_${face ? 'FACE_' : ''}CLIENT_${part}`;

/** A fault that is not this client's, and that every other check at UAE PASS would meet too. */
const providerFault = (text: string): Finding => ({ ...fail(text), rulesOut: 'provider' });

/** Registration faults never reach the callback. They show only as the target of a later authorize hop. */
export async function checkRegistration(check: ClientCheck): Promise<Finding> {
  const { runtime, client, id, face } = check;
  const { redirectUri, settings } = runtime;
  const outbound = createOutbound(settings);
  const registered = ok(`${id} is known to UAE PASS, and its redirect URI is accepted.`);
  let url = new URL((await client.authorize({ username: face ? NOBODY : undefined })).url);

  for (let hop = 0; hop < MAX_HOPS; hop++) {
    let reply: Reply;
    try {
      reply = await outbound.send(url.href, { method: 'GET', headers: { accept: 'text/html' } });
    } catch (error) {
      // A sign-in page may well be larger than any reply that we read.
      if (error instanceof OutboundError && error.kind === 'too_large' && hop > 0) return registered;
      const cause = (error as Error).message;
      const advice = isUnknownAuthority(cause)
        ? ''
        : ' Check UAEPASS_URL, HTTPS_PROXY, DNS and the firewall.';
      return providerFault(`${url.origin} cannot be reached: ${cause}.${advice}`);
    }
    const { location } = reply.headers;
    const next = reply.status >= 300 && reply.status < 400 && URL.parse(String(location), url.href);
    if (!next) {
      if (reply.status === 200 && hop > 0) return registered;
      return providerFault(
        `${url.origin}${url.pathname} answered ${reply.status}. Check UAEPASS_URL, and any proxy or firewall.`,
      );
    }
    const refusal = refusalIn(next.searchParams, check);
    if (refusal) return refusal;
    // This hop is the one that checks. What follows it needs a browser.
    if (url.pathname === '/oauth2/authorize') return registered;
    if (next.origin === redirectUri.origin || !runtime.formAction.includes(next.origin)) {
      return warn(
        `Authorize leads to ${next.origin}, which was not followed. Check UAEPASS_URL, or sign in by hand.`,
      );
    }
    url = next;
  }
  return providerFault(`Authorize redirected more than ${MAX_HOPS} times. Check UAEPASS_URL and any proxy.`);
}

function refusalIn(query: URLSearchParams, check: ClientCheck): Finding | undefined {
  const { runtime, id } = check;
  const code = query.get('oauthErrorCode') ?? query.get('error');
  if (code === null) return undefined;
  if (code === 'invalid_client') {
    const text = `${id} is an unknown client on ${runtime.settings.environment}. Check ${variable(check, 'ID')} and UAEPASS_ENV.`;
    // It would also be reported as a wrong secret.
    return { ...fail(text), rulesOut: 'client' };
  }
  if (code === 'invalid_callback') {
    return fail(
      `The redirect URI is not registered for ${id}. Register exactly ${runtime.redirectUri.href}, or correct BASE_URL.`,
    );
  }
  const word = code.replace(/\W/g, '').slice(0, 40);
  const advice =
    code === 'invalid_scope'
      ? `Ask UAE PASS to approve the scopes, or set ${generalScopeSetting(runtime.settings)}.`
      : 'Try UAEPASS_PKCE=false, or let doctor --live find the cause.';
  return fail(`Authorize refused ${id} with ${word}. ${advice}`);
}

/** The client is checked before the code, so a made-up code is refused as a code only if the secret is right. */
export async function checkSecret(check: ClientCheck): Promise<Finding> {
  const { client, id } = check;
  const checks = await client.authorize();
  try {
    await client.exchange(new URLSearchParams({ code: randomUUID(), state: checks.state }), checks);
    return providerFault('The token endpoint took a made-up code, so it is not UAE PASS. Check UAEPASS_URL.');
  } catch (error) {
    if (!(error instanceof UaePassError)) throw error;
    if (error.code === 'code_rejected') return ok(`The secret of ${id} is right.`);
    if (error.code !== 'client_rejected') return providerFault(`${error.message} ${error.hint}`);
    return fail(`The secret of ${id} is wrong. ${error.message} Check ${variable(check, 'SECRET')}.`);
  }
}
