import { randomUUID } from 'node:crypto';
import { parseJsonObject } from '../base/json-object.js';
import { RedisConnection, type Send } from '../base/redis/connection.js';
import type { RedisOptions } from '../base/redis/options.js';
import { SET_ONCE, script } from '../base/redis/script.js';
import { createSealer, deriveKey, type Sealer } from '../base/seal.js';
import { BackOff } from './back-off.js';
import { remainingMs, stopwatch, type Token, type TokenData } from './token.js';

const FORMAT = 1;
/** Short, and extended while its holder works, so that a process that dies holds nobody up for long. */
const LOCK_MS = 2000;
/** A back-off is kept this long past its end, so that the next process goes on from its count of failures. */
const BACK_OFF_KEPT_MS = 2 * 3_600_000;

const READ = `return { redis.call('GET', KEYS[1]) or '', redis.call('PTTL', KEYS[1]) }`;

/** A time of 0 releases the lock. */
const HOLD = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end`;

export interface CacheRead {
  token?: Token;
  backOff?: BackOff;
  /** Present if this process now holds the lock. */
  unlock?: () => Promise<unknown>;
}

/**
 * What the processes that use one client tell each other. Times travel as Redis's own time to live, so their
 * clocks need not agree. No method throws: without Redis, each process looks after itself.
 */
export class SharedToken {
  readonly #connection: RedisConnection;
  readonly #sealer: Sealer;
  readonly #keys: Record<'token' | 'backOff' | 'lock', string>;
  #warned = false;

  /** `identity` is whatever makes two tokens interchangeable. It may hold secrets: only a keyed hash is stored. */
  constructor(options: {
    url: string;
    redisOptions?: RedisOptions;
    secret: string;
    identity: readonly string[];
  }) {
    const { secret, identity } = options;
    const name = `uaepass:service:{${deriveKey(secret, ['service-name', ...identity]).toString('base64url')}}`;
    this.#connection = new RedisConnection(options.url, options.redisOptions);
    this.#sealer = createSealer([secret], ['service-token', ...identity]);
    this.#keys = { token: `${name}:token`, backOff: `${name}:pause`, lock: `${name}:lock` };
  }

  /** Gives `undefined` when Redis is down. */
  async readAndLock(): Promise<CacheRead | undefined> {
    const { token: tokenKey, backOff: backOffKey, lock } = this.#keys;
    const owner = randomUUID();
    const reply = await this.#run(async (send) => {
      // The lock comes first, so that its holder sees whatever the last holder saved.
      const locked = await send(lock, script(SET_ONCE, lock, owner, LOCK_MS)).catch((error: unknown) => {
        // A full Redis has no room for a lock, but may well hold a token.
        if ((error as Error).message === 'OOM') return 1;
        throw error;
      });
      const read = (key: string): Promise<[string, number]> =>
        send(key, script(READ, key)) as Promise<[string, number]>;
      return [locked, ...(await Promise.all([read(tokenKey), read(backOffKey)]))] as const;
    });
    if (!reply) return undefined;
    const [locked, [sealedToken, tokenMs], [sealedBackOff, backOffMs]] = reply;
    const token = this.#open(sealedToken, tokenKey) as TokenData | undefined;
    const backOff = this.#open(sealedBackOff, backOffKey) as
      Pick<BackOff, 'details' | 'failures'> | undefined;
    return {
      token: token && { ...token, age: stopwatch(token.lifetimeMs - tokenMs) },
      backOff: backOff && new BackOff(backOff.details, backOffMs - BACK_OFF_KEPT_MS, backOff.failures),
      unlock: locked ? this.#hold(owner) : undefined,
    };
  }

  async saveToken(token: Token): Promise<void> {
    const { age, ...data } = token;
    await Promise.all([
      this.#save(this.#keys.token, data, remainingMs(token)),
      this.#run((send) => send(this.#keys.backOff, ['DEL', this.#keys.backOff])),
    ]);
  }

  async saveBackOff({ details, failures, remainingMs: ms }: BackOff): Promise<void> {
    await this.#save(this.#keys.backOff, { details, failures }, ms + BACK_OFF_KEPT_MS);
  }

  close(): void {
    this.#warned = true;
    this.#connection.close();
  }

  #hold(owner: string): () => Promise<unknown> {
    const { lock } = this.#keys;
    const holdFor = (ms: number): Promise<unknown> =>
      this.#run((send) => send(lock, script(HOLD, lock, owner, ms)));
    const timer = setInterval(() => void holdFor(LOCK_MS), LOCK_MS / 4).unref();
    return () => {
      clearInterval(timer);
      return holdFor(0);
    };
  }

  #save(key: string, data: object, ms: number): Promise<unknown> {
    const sealed = this.#sealer.seal(JSON.stringify({ v: FORMAT, data }), key);
    return this.#run((send) => send(key, ['SET', key, sealed, 'PX', String(Math.max(1, Math.floor(ms)))]));
  }

  #open(sealed: string, key: string): unknown {
    const record = parseJsonObject(this.#sealer.open(sealed, key) ?? '');
    return record?.v === FORMAT ? record.data : undefined;
  }

  #run<T>(commands: (send: Send) => Promise<T>): Promise<T | undefined> {
    return this.#connection.run(commands).catch((error: unknown) => {
      if (!this.#warned)
        process.emitWarning(`Service tokens are not shared while Redis fails: ${(error as Error).message}.`);
      this.#warned = true;
      return undefined;
    });
  }
}
