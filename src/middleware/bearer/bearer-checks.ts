import { LRUCache } from 'lru-cache';
import { digest } from '../../base/digest.js';
import type { TokenFacts, UaePassClient } from '../../protocol/client.js';
import { UaePassError } from '../../protocol/error.js';
import type { Person } from '../../session/sign-in.js';
import { addressOf, RateLimit } from '../http/rate-limit.js';
import type { RequestState } from '../request/request-state.js';
import type { Runtime } from '../setup/runtime.js';

const LIVE_MS = 30_000;
const DEAD_MS = 5000;
const MAX_CACHED = 10_000;
const MAX_UNDER_WAY = 500;

/** A token that UAE PASS says is live. The person is fetched only once a route has accepted its client. */
export interface LiveToken {
  facts: TokenFacts;
  profile?: Promise<Pick<Person, 'user' | 'claims'>>;
  /** Its `sign_in` event has been sent. */
  announced?: true;
}

const byRuntime = new WeakMap<Runtime, BearerChecks>();

/** Every guard of one `uaePass()` shares them. They are made when first needed. */
export function bearerChecksOf(runtime: Runtime): BearerChecks {
  const checks = byRuntime.get(runtime) ?? new BearerChecks(runtime);
  byRuntime.set(runtime, checks);
  return checks;
}

/** Introspection results, by the token's hash. An outage is never cached. */
class BearerChecks {
  readonly #client: UaePassClient;
  readonly #underWay = new Map<string, Promise<LiveToken | undefined>>();
  readonly #live = cache<LiveToken>();
  /** Apart from the live ones, so that made-up tokens cannot push those out. */
  readonly #dead = cache<true>();
  readonly #deadLimit: RateLimit;
  readonly #underWayFrom = new Map<string, Set<Promise<unknown>>>();

  constructor({ client, settings }: Runtime) {
    this.#client = client;
    this.#deadLimit = new RateLimit(settings.rateLimit);
  }

  async check(token: string, { req, res }: RequestState): Promise<LiveToken | undefined> {
    const key = digest(token);
    for (;;) {
      if (this.#dead.has(key)) return undefined;
      const known = this.#live.get(key) ?? this.#underWay.get(key);
      if (known) return known;
      if (this.#underWay.size >= MAX_UNDER_WAY) {
        throw new UaePassError(
          'provider_unavailable',
          `${MAX_UNDER_WAY} token checks are under way already.`,
        );
      }
      // Only dead tokens count, but any that is under way may prove dead: beyond the room, wait and see.
      const address = addressOf(req);
      const theirs = this.#underWayFrom.get(address) ?? new Set();
      if (theirs.size < this.#deadLimit.requireRoom(address, res))
        return this.#begin(token, { key, address, theirs });
      await Promise.race(theirs).catch(() => undefined);
    }
  }

  #begin(
    token: string,
    { key, address, theirs }: { key: string; address: string; theirs: Set<Promise<unknown>> },
  ): Promise<LiveToken | undefined> {
    const check = this.#introspect(token, key, address).finally(() => {
      this.#underWay.delete(key);
      theirs.delete(check);
      if (theirs.size === 0) this.#underWayFrom.delete(address);
    });
    this.#underWay.set(key, check);
    this.#underWayFrom.set(address, theirs.add(check));
    return check;
  }

  async #introspect(token: string, key: string, address: string): Promise<LiveToken | undefined> {
    const facts = await this.#client.introspect(token);
    if (!facts) {
      this.#deadLimit.count(address);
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
