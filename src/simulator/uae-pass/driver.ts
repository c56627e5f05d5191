import { randomUUID } from 'node:crypto';
import {
  approve,
  type Authorization,
  cancel,
  checkAuthorization,
  FACE_OUTCOMES,
  type FaceOutcome,
  scanFace,
} from './authorization.js';
import { CLIENTS } from '../options.js';
import type { PersonName, SimulatorPerson } from '../people.js';
import {
  FAULTS,
  PROFILE_SCOPES,
  type Provider,
  type SimulatorFault,
  TOKEN_SECONDS,
  usernamesOf,
} from './provider.js';

/** A person's key, or the claims of a custom one. A custom one gets a new `uuid` and SOP2 unless it has its own. */
export type Who = PersonName | (string & {}) | SimulatorPerson;

interface Reply {
  status: number;
  headers: Record<string, string | undefined>;
  text?: string;
}

/** A `supertest.agent(app)`, or anything else that keeps cookies and follows no redirect. */
interface Agent<R extends Reply> {
  get(path: string): PromiseLike<R>;
  /** Needed only for the account page. */
  post?(path: string): unknown;
}

/** What the person does on the account page, if they are shown it. */
export type AccountAnswer = { choose: string | number } | { username: string; password: string } | 'create';

interface SignInOptions {
  fault?: SimulatorFault;
  /** The app's `authPath`, with any base path. Default `/auth`. */
  authPath?: string;
  /** Default `<authPath>/login`. */
  loginPath?: string;
  account?: AccountAnswer;
}

/** Plays the person, for tests. */
export interface Driver {
  /** Signs an agent in, as the first person by default. Gives the last response: a redirect, or a refusal. */
  signIn<R extends Reply>(agent: Agent<R>, person?: Who, options?: SignInOptions): Promise<R>;
  /** Takes the response to the POST that began a face check. Gives the confirmed route's response, or a refusal. */
  confirmWithFace<R extends Reply>(agent: Agent<R>, started: R, outcome?: FaceOutcome): Promise<R>;
  /** Answers an authorize URL as the page would, and gives the callback URL. */
  authorize(url: string, choice?: { person?: Who; fault?: SimulatorFault; outcome?: FaceOutcome }): string;
  /** An access token, as a mobile app would hold it. `null` gives one with no person behind it. */
  issueToken(person?: Who | null, options?: { clientId?: string; scope?: string; seconds?: number }): string;
}

export function createDriver(provider: Provider, origin: string): Driver {
  function personFor(who: Who = [...provider.people.keys()][0] ?? ''): SimulatorPerson {
    if (typeof who === 'string') {
      return provider.people.get(who) ?? unknown('person', provider.people.keys());
    }
    const uuid = randomUUID();
    const person = { uuid, sub: `UAEPASS/${uuid}`, userType: 'SOP2', ...who };
    for (const username of usernamesOf(person)) provider.guests.issue({ person }, TOKEN_SECONDS, username);
    return person;
  }

  function checkedAuthorization(url: string): Authorization {
    if (!url.startsWith(`${origin}/`)) throw new Error('The app did not send the browser to this simulator.');
    const authorization = checkAuthorization(provider, new URL(url).searchParams);
    if (typeof authorization !== 'string') return authorization;
    const { searchParams } = new URL(authorization, origin);
    throw new Error(
      `The simulator refused: ${searchParams.get('oauthErrorMsg') ?? searchParams.get('error') ?? ''}.`,
    );
  }

  const authorize: Driver['authorize'] = (url, { person, fault, outcome = 'match' } = {}) => {
    if (fault !== undefined && !FAULTS.includes(fault)) unknown('fault', FAULTS);
    if (!FACE_OUTCOMES.includes(outcome)) unknown('outcome', FACE_OUTCOMES);
    const authorization = checkedAuthorization(url);
    if (authorization.client.face) return scanFace(provider, authorization, { outcome, fault });
    if (outcome === 'cancel') return cancel(authorization);
    return approve(provider, authorization, { person: personFor(person), fault });
  };

  return {
    authorize,
    async signIn(agent, person, options = {}) {
      const { fault, account, authPath = '/auth', loginPath = `${authPath}/login` } = options;
      let location = locationOf(await agent.get(loginPath));
      // A sign-out by script leaves UAE PASS's own to the next sign-in.
      if (location.startsWith(`${origin}/idshub/logout`)) location = locationOf(await agent.get(loginPath));
      // The app first moves a browser to its own host name. The agent stays where it is.
      if (!location.startsWith(`${origin}/`)) {
        const moved = URL.parse(location)?.searchParams.has('moved');
        if (moved) location = locationOf(await agent.get(pathOf(location)));
      }
      const back = await agent.get(pathOf(authorize(location, { person, fault })));
      const pending = /\.pending=[^;]/.test(String(back.headers['set-cookie']));
      return account && pending ? answer(agent, loginPath.replace(/\/login\b.*/, '/account'), account) : back;
    },
    async confirmWithFace(agent, started, outcome) {
      const back = await agent.get(pathOf(authorize(locationOf(started), { outcome })));
      return back.headers.location ? agent.get(back.headers.location) : back;
    },
    issueToken(
      person,
      { clientId = CLIENTS.mobile.id, scope = PROFILE_SCOPES.join(' '), seconds = TOKEN_SECONDS } = {},
    ) {
      return provider.tokens.issue(
        { clientId, scope, person: person === null ? undefined : personFor(person) },
        seconds,
      );
    },
  };
}

/** Posts the account page's form, as supertest does it. */
async function answer<R extends Reply>(agent: Agent<R>, page: string, account: AccountAnswer): Promise<R> {
  const [way, fields] =
    account === 'create'
      ? ['create', {}]
      : 'choose' in account
        ? ['choose', { account: account.choose }]
        : ['link', account];
  // It leads on to the application's own page, if there is one.
  const first = await agent.get(`${page}?form=${way}`);
  const shown = first.headers.location ? await agent.get(first.headers.location) : first;
  const person = /name="person" value="(.*?)"/.exec(shown.text ?? '')?.[1];
  const request = agent.post?.(`${page}/${way}`) as
    { type?(type: string): { send(fields: object): PromiseLike<R> } } | undefined;
  if (!request?.type) throw new TypeError('To answer the account page, give a supertest agent.');
  return request.type('form').send({ ...fields, ...(person && { person }) });
}

function locationOf({ status, headers }: Reply): string {
  if (headers.location) return headers.location;
  throw new Error(`Expected a redirect to the simulator, but the app answered ${status}.`);
}

function pathOf(url: string): string {
  const { pathname, search } = new URL(url);
  return pathname + search;
}

function unknown(what: string, known: Iterable<string>): never {
  throw new TypeError(`The ${what} must be one of: ${[...known].join(', ')}.`);
}
