import { type Behaviour, behaviourLike } from './behaviour.js';
import type { CheckedOptions, SimulatorClient } from '../options.js';
import type { SimulatorPerson } from '../people.js';
import { Tickets } from '../tickets.js';

export const TOKEN_SECONDS = 3600;
export const GENERAL_SCOPE = 'urn:uae:digitalid:profile:general';
export const PROFILE_SCOPES = [GENERAL_SCOPE, `${GENERAL_SCOPE}:profileType`, `${GENERAL_SCOPE}:unifiedId`];

export const FAULTS = ['slow', 'server-error', 'malformed-reply', 'expired-code'] as const;

/** Goes wrong when one attempt's code is redeemed. The next attempt is unaffected. */
export type SimulatorFault = (typeof FAULTS)[number];

export interface Grant {
  clientId: string;
  scope: string;
  /** A live token need not belong to anyone. */
  person: SimulatorPerson | undefined;
}

export interface Code extends Grant {
  redirectUri: string;
  challenge: string | undefined;
  nonce: string | undefined;
  fault: SimulatorFault | undefined;
  /** A code is remembered past this time, so that a late one can be told from an unknown one. */
  lateAt: number;
}

/** All that the stand-in for UAE PASS knows. */
export interface Provider {
  clients: Map<string, SimulatorClient>;
  people: Map<string, SimulatorPerson>;
  /** Custom people who have signed in, by each username that a face check may give for them. */
  guests: Tickets<{ person: SimulatorPerson }>;
  sessions: Tickets<{ person: SimulatorPerson }>;
  codes: Tickets<Code>;
  tokens: Tickets<Grant>;
  slowMs: number;
  behaviour: Behaviour;
}

export function createProvider({ clients, people, slowMs, like }: CheckedOptions): Provider {
  return {
    clients: new Map(clients.map((client) => [client.id, client])),
    people: new Map(Object.entries(people)),
    guests: new Tickets(),
    sessions: new Tickets(),
    codes: new Tickets(),
    tokens: new Tickets(),
    slowMs,
    behaviour: behaviourLike(like),
  };
}

/** What a face check may name a person by. */
export function usernamesOf({ idn, mobile, email }: SimulatorPerson): string[] {
  return [idn, mobile, email].filter((value) => typeof value === 'string');
}
