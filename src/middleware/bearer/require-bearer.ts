import { z } from 'zod';
import { SCOPES } from '../../protocol/environments.js';
import { UaePassError } from '../../protocol/error.js';
import { checked, clientId, scope } from '../../protocol/options.js';
import type { Person } from '../../session/sign-in.js';
import { type Guard, guard } from '../http/guard.js';
import { noStore } from '../http/reply.js';
import { refuse } from '../pages/refuse.js';
import { emit } from '../request/events.js';
import { type RequestState, RequestStateHolder } from '../request/request-state.js';
import { type EntryRules, entryRulesShape, refusalFor } from '../../protocol/entry-rules.js';
import { runOnSignIn, undoSessionWritesOnRefusal, findAccount, requireEntryRules } from '../flow/admit.js';
import { bearerChecksOf, type LiveToken } from './bearer-checks.js';

export interface RequireBearerOptions extends EntryRules {
  /** The clients whose tokens are accepted, such as your mobile app's. */
  clientIds: readonly string[];
  /** Scopes that the token must all have, with spaces between. */
  scope?: string;
}

const schema = z.strictObject({
  ...entryRulesShape,
  clientIds: z.array(clientId, 'is required, as a list').min(1, 'must name a client'),
  scope: scope.optional(),
});

/**
 * Guards an API with a UAE PASS access token in the Authorization header. Any session is ignored.
 *
 * @example
 * app.get('/api/me', requireBearer({ clientIds: ['my_mobile_app'] }), (req, res) => res.json(req.uaePass.user));
 */
export function requireBearer(options: RequireBearerOptions): Guard {
  const settings = checked(schema, options);
  return guard(async (req, res, next) => {
    const request = RequestStateHolder.of(req, next);
    request.signIn = request.pending = request.uuid = undefined;
    noStore(res);
    try {
      request.bearer = await personOf(request, settings);
    } catch (error) {
      const challenge = error instanceof UaePassError && challengeFor(error, settings);
      if (challenge) res.setHeader('WWW-Authenticate', challenge);
      return refuse(request, error, { page: false });
    }
    next();
  });
}

async function personOf(request: RequestState, options: RequireBearerOptions): Promise<Person> {
  const header = request.req.headers.authorization ?? '';
  if (!/^Bearer( |$)/i.test(header)) throw new UaePassError('sign_in_required', 'No bearer token was sent.');
  const accessToken = /^Bearer +([\w.~+/-]{1,4096}=*)$/i.exec(header)?.[1];
  const live = accessToken && (await bearerChecksOf(request.runtime).check(accessToken, request));
  if (!live) throw new UaePassError('invalid_token', 'The token is not live.');
  if (!options.clientIds.includes(live.facts.clientId ?? '')) {
    throw new UaePassError('invalid_token', 'The token was issued to another client.');
  }
  if (options.scope?.split(' ').some((name) => name && !live.facts.scopes.includes(name))) {
    throw new UaePassError('insufficient_scope', 'The token lacks a required scope.');
  }

  const { user, claims } = await (live.profile ??= fetchProfile(request, live, accessToken));
  request.uuid = user.uuid;
  const tokenExpiresAt = live.facts.expiresAt?.getTime() ?? Infinity;
  if (tokenExpiresAt <= Date.now()) throw new UaePassError('invalid_token', 'The token has just expired.');
  const noVisitors = options.visitors === false || request.runtime.settings.visitors === false;
  if (noVisitors && user.level === 'SOP1' && !live.facts.scopes.includes(SCOPES.profileType)) {
    throw new UaePassError(
      'insufficient_scope',
      'Without the profileType scope, an SOP1 account may be a visitor.',
    );
  }

  // Only what UAE PASS said is cached. The application's verdict may depend on the request, so each gets its own.
  const authenticated = { user, claims, accessToken, tokenExpiresAt };
  requireEntryRules(request, authenticated);
  const accountId = await findAccount(request, user);
  if (request.runtime.settings.accounts && accountId === undefined) {
    throw new UaePassError('not_registered', 'No account is linked to the person.');
  }
  const person = await undoSessionWritesOnRefusal(request, () =>
    runOnSignIn(request, { ...authenticated, accountId }, 'bearer'),
  );
  if (!live.announced)
    emit(request, { type: 'sign_in', method: 'bearer', accountLevel: user.level, accountId });
  live.announced = true;
  const refusal = refusalFor(person, options);
  if (refusal) throw refusal;
  return person;
}

async function fetchProfile(
  request: RequestState,
  live: LiveToken,
  token: string,
): Promise<Pick<Person, 'user' | 'claims'>> {
  try {
    return await request.runtime.client.userInfo(token);
  } catch (error) {
    // A refusal is cached with the token; an outage is not.
    if (!(error instanceof UaePassError) || error.status >= 500) live.profile = undefined;
    const nobody = error instanceof UaePassError && error.code === 'profile_invalid';
    throw nobody ? new UaePassError('invalid_token', 'The token has no person behind it.') : error;
  }
}

/** RFC 6750, section 3. */
function challengeFor({ code }: UaePassError, options: RequireBearerOptions): string | undefined {
  const challenge = 'Bearer realm="api"';
  if (code === 'sign_in_required') return challenge;
  if (code === 'invalid_token') return `${challenge}, error="invalid_token"`;
  if (code === 'insufficient_scope')
    return `${challenge}, error="${code}", scope="${options.scope ?? SCOPES.profileType}"`;
  return undefined;
}
