import { LRUCache } from 'lru-cache';
import { digest } from '../../base/digest.js';
import type { TokenFacts, UaePassClient } from '../../protocol/client.js';
import { UaePassError } from '../../protocol/error.js';
import type { Person } from '../../session/sign-in.js';
import type { Runtime } from '../setup/runtime.js';

const LIVE_MS = 30_000;
const DEAD_MS = 5000;
const MAX_CACHED = 10_000;
const MAX_UNDER_WAY = 500;

/** A token that UAE PASS says is live. The person is fetched only once a route has accepted its client. */
export interface LiveToken {
  facts: TokenFacts;
  person?: Promise<Omit<Person, 'accessToken'>>;
  uuid?: string;
}

/** Introspection results, by the token's hash. An outage is never cached. */
export class BearerChecks {
  readonly #client: UaePassClient;
  readonly #underWay = new Map<string, Promise<LiveToken | undefined>>();
  readonly #live = cache<LiveToken>();
  /** Apart from the live ones, so that made-up tokens cannot push those out. */
  readonly #dead = cache<true>();

  constructor({ client }: Runtime) {
    this.#client = client;
  }

  async check(token: string): Promise<LiveToken | undefined> {
    const key = digest(token);
    if (this.#dead.has(key)) return undefined;
    const known = this.#live.get(key) ?? this.#underWay.get(key);
    if (known) return known;
    if (this.#underWay.size >= MAX_UNDER_WAY) {
      throw new UaePassError('provider_unavailable', `${MAX_UNDER_WAY} token checks are under way already.`);
    }
    const check = this.#introspect(token, key).finally(() => this.#underWay.delete(key));
    this.#underWay.set(key, check);
    return check;
  }

  /** Makes this person's next request go through `onSignIn` again. */
  forget(uuid: string): void {
    for (const live of this.#live.values()) if (live.uuid === uuid) live.person = undefined;
  }

  async #introspect(token: string, key: string): Promise<LiveToken | undefined> {
    const facts = await this.#client.introspect(token);
    if (!facts) {
      this.#dead.set(key, true, { ttl: DEAD_MS });
      return undefined;
    }
    const live = { facts };
    // A token whose expiry is unknown is not cached at all.
    const ttl = Math.floor(Math.min(LIVE_MS, (facts.expiresAt?.getTime() ?? 0) - Date.now() - 1));
    if (ttl > 0) this.#live.set(key, live, { ttl });
    return live;
  }
}

function cache<T extends object | true>(): LRUCache<string, T> {
  return new LRUCache({ max: MAX_CACHED, ttlResolution: 0, perf: { now: () => Date.now() } });
}
