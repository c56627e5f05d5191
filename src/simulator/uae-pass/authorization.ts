import type { Behaviour } from './behaviour.js';
import type { SimulatorClient } from '../options.js';
import type { SimulatorPerson } from '../people.js';
import { PROFILE_SCOPES, type Provider, type SimulatorFault, usernamesOf } from './provider.js';
import { hasRepeats } from '../requests.js';

export const ERROR_PAGE = '/authenticationendpoint/oauth2_error.do';
const SCOPES = [...PROFILE_SCOPES, 'openid'];
const CODE_MS = 10_000;
const REMEMBERED_SECONDS = 600;

export const FACE_OUTCOMES = ['match', 'mismatch', 'failed', 'cancel'] as const;
export type FaceOutcome = (typeof FACE_OUTCOMES)[number];

/** An authorize request that has passed every check. */
export interface Authorization {
  client: SimulatorClient;
  query: URLSearchParams;
  behaviour: Behaviour;
}

/** Checks an authorize request. A string is where the browser goes instead. */
export function checkAuthorization(provider: Provider, query: URLSearchParams): Authorization | string {
  // Registration faults never reach the callback.
  const client = provider.clients.get(query.get('client_id') ?? '');
  if (!client) return `${ERROR_PAGE}?oauthErrorCode=invalid_client&oauthErrorMsg=application.not.found`;
  const redirectUri = query.get('redirect_uri') ?? '';
  if (!URL.canParse(redirectUri) || client.redirectUris?.includes(redirectUri) === false) {
    return `${ERROR_PAGE}?oauthErrorCode=invalid_callback&oauthErrorMsg=callback.not.match`;
  }
  const authorization = { client, query, behaviour: provider.behaviour };
  const error = errorIn(authorization);
  return error ? callbackUrl(authorization, { error }) : authorization;
}

function errorIn({ client, query, behaviour }: Authorization): string | undefined {
  if (query.get('response_type') !== 'code') return 'unsupported_response_type';
  const refused = (scope: string): boolean =>
    behaviour.scopes.has(scope)
      ? behaviour.scopeRefused && !behaviour.scopes.get(scope)
      : !SCOPES.includes(scope);
  if (scopesIn(query).some(refused)) return 'invalid_scope';
  const challenge = query.get('code_challenge');
  const wrong =
    hasRepeats(query) ||
    query.get('acr_values')?.startsWith('urn:') === false ||
    (client.face && !query.get('username')) ||
    (challenge !== null && !behaviour.pkceAccepted) ||
    (challenge !== null && (query.get('code_challenge_method') !== 'S256' || !/^[\w-]{43}$/.test(challenge)));
  return wrong ? 'invalid_request' : undefined;
}

function scopesIn(query: URLSearchParams): string[] {
  return (query.get('scope') ?? '').split(' ');
}

/** The callback URL for a person who has approved. */
export function approve(
  provider: Provider,
  authorization: Authorization,
  { person, fault }: { person: SimulatorPerson; fault?: SimulatorFault },
): string {
  const { client, query, behaviour } = authorization;
  const grant = {
    clientId: client.id,
    scope: scopesIn(query)
      .filter((scope) => behaviour.scopes.get(scope) !== false)
      .join(' '),
    redirectUri: query.get('redirect_uri') ?? '',
    challenge: query.get('code_challenge') ?? undefined,
    nonce: query.get('nonce') ?? undefined,
    person,
    fault,
    lateAt: Date.now() + (fault === 'expired-code' ? 0 : CODE_MS),
  };
  const code = provider.codes.issue(grant, REMEMBERED_SECONDS);
  return callbackUrl(authorization, { code });
}

export function cancel(authorization: Authorization, error = authorization.behaviour.cancel.error): string {
  const parameters = { error, error_description: 'The person cancelled' };
  return callbackUrl(authorization, parameters, { withState: authorization.behaviour.cancel.state });
}

/** The callback URL after a face check. UAE PASS does not document its errors here, so these are guesses. */
export function scanFace(
  provider: Provider,
  authorization: Authorization,
  { outcome, fault }: { outcome: FaceOutcome; fault?: SimulatorFault },
): string {
  if (outcome === 'cancel') return cancel(authorization, 'cancelledOnApp');
  const username = authorization.query.get('username') ?? '';
  const people = [...provider.people.values()];
  const named =
    provider.guests.find(username)?.person ?? people.find((one) => usernamesOf(one).includes(username));
  if (outcome === 'failed' || !named || named.userType === 'SOP1') {
    return callbackUrl(authorization, { error: 'face_verification_failed' });
  }
  const stranger = people.find(({ uuid }) => uuid !== named.uuid) ?? { uuid: 'stranger', userType: 'SOP3' };
  const same = provider.behaviour.faceSameUuid ? named : { ...named, uuid: `face-${String(named.uuid)}` };
  return approve(provider, authorization, { person: outcome === 'match' ? same : stranger, fault });
}

/** Built as text, because `URL` would respell the redirect URI, and a phone matches an app's scheme exactly. */
function callbackUrl(
  { query }: Authorization,
  parameters: Record<string, string>,
  { withState = true } = {},
): string {
  const added = new URLSearchParams(parameters);
  const state = query.get('state');
  if (withState && state !== null) added.set('state', state);
  const [uri = '', ...fragment] = (query.get('redirect_uri') ?? '').split('#');
  return [`${uri}${uri.includes('?') ? '&' : '?'}${added.toString()}`, ...fragment].join('#');
}
