import { type Request, Router } from 'express';
import type { SimulatorClient } from '../options.js';
import type { PersonName, SimulatorPerson } from '../people.js';
import { Tickets } from '../tickets.js';
import { type ApiParts, apiRoutes } from './api-routes.js';
import { Jobs, SIGNING_FAULTS, SIGNING_OUTCOMES, type SigningFault, type SigningOutcome } from './jobs.js';
import { pageRoutes } from './page-routes.js';
import { Signer } from './signer.js';
import { validationRoute } from './validation-route.js';

export type { SigningFault, SigningOutcome } from './jobs.js';

export interface SigningDriver {
  /**
   * Answers the `url` from `signing.start()` as the page would, and gives the URL that the browser returns to.
   * By default the first person signs. `person` is a key, or the claims of a custom one.
   */
  sign(
    url: string,
    choice?: {
      person?: PersonName | (string & {}) | SimulatorPerson;
      outcome?: SigningOutcome;
      fault?: SigningFault;
    },
  ): Promise<string>;
}

export interface SigningService extends SigningDriver {
  /** They read their own bodies. */
  routes: Router;
  revokeTokens(): void;
}

/** The stand-in for UAE PASS's signing service. Every client but a face client may use it. */
export function createSigningService(provider: {
  clients: ReadonlyMap<string, SimulatorClient>;
  people: ReadonlyMap<string, SimulatorPerson>;
  /** Who this browser is signed in to the simulator as. */
  signedInPerson: (req: Request) => SimulatorPerson | undefined;
}): SigningService {
  const { clients, people, signedInPerson } = provider;
  const signer = new Signer();
  const parts: ApiParts = {
    jobs: new Jobs(),
    tokens: new Tickets(),
    clientFor(id, secret) {
      const client = clients.get(id ?? '');
      return client && client.secret === secret && !client.face ? client : undefined;
    },
  };
  const { jobs, tokens } = parts;

  return {
    routes: Router().use(
      apiRoutes(parts),
      validationRoute(parts, signer),
      pageRoutes({ jobs, signer, people, signedInPerson }),
    ),
    revokeTokens: () => tokens.clear(),
    async sign(url, { person: who = [...people.keys()][0] ?? '', outcome = 'sign', fault } = {}) {
      const job = jobs.find(URL.parse(url)?.searchParams.get('signerProcessId'));
      if (!job) throw new Error('That URL is not for a signing job that this simulator holds.');
      const person = typeof who === 'string' ? people.get(who) : who;
      if (!person) unknown('person', people.keys());
      if (!SIGNING_OUTCOMES.includes(outcome)) unknown('outcome', SIGNING_OUTCOMES);
      if (fault !== undefined && !SIGNING_FAULTS.includes(fault)) unknown('fault', SIGNING_FAULTS);
      return signer.answer(job, { person, outcome, fault });
    },
  };
}

function unknown(what: string, known: Iterable<string>): never {
  throw new TypeError(`The ${what} must be one of: ${[...known].join(', ')}.`);
}
