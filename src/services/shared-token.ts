import { randomUUID } from 'node:crypto';
import { parseJsonObject } from '../base/json-object.js';
import { RedisConnection } from '../base/redis-connection.js';
import { createSealer, deriveKey, type Sealer } from '../base/seal.js';
import type { ErrorDetails } from './error.js';
import { Pause } from './pause.js';
import { remainingMs, stopwatch, type Token, type TokenData } from './token.js';

const FORMAT = 1;

/** Reads the token and any pause, and takes the lock if it is free, in one step. */
const LOOK = `
local locked = redis.call('SET', KEYS[3], ARGV[1], 'PX', ARGV[2], 'NX')
return {
  redis.call('GET', KEYS[1]) or '', redis.call('PTTL', KEYS[1]),
  redis.call('GET', KEYS[2]) or '', redis.call('PTTL', KEYS[2]), locked and 1 or 0 }`;

const UNLOCK = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

export interface Sighting {
  token?: Token;
  pause?: Pause;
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
  readonly #keys: Record<'token' | 'pause' | 'lock', string>;

  /** `identity` is whatever makes two tokens interchangeable. It may hold secrets: only a keyed hash is stored. */
  constructor({ url, secret, identity }: { url: string; secret: string; identity: readonly string[] }) {
    const name = `uaepass:service:{${deriveKey(secret, ['service-name', ...identity]).toString('base64url')}}`;
    this.#connection = new RedisConnection(url);
    this.#sealer = createSealer([secret], ['service-token', ...identity]);
    this.#keys = { token: `${name}:token`, pause: `${name}:pause`, lock: `${name}:lock` };
  }

  /** Gives `undefined` when Redis is down. */
  async look(lockMs: number): Promise<Sighting | undefined> {
    const { token: tokenKey, pause: pauseKey, lock } = this.#keys;
    const owner = randomUUID();
    const reply = await this.#send('EVAL', LOOK, 3, tokenKey, pauseKey, lock, owner, lockMs);
    if (!reply) return undefined;
    const [sealedToken, tokenMs, sealedPause, pauseMs, locked] = reply as [
      string,
      number,
      string,
      number,
      number,
    ];
    const token = this.#open(sealedToken, tokenKey) as TokenData | undefined;
    const pause = this.#open(sealedPause, pauseKey) as ErrorDetails | undefined;
    return {
      token: token && { ...token, age: stopwatch(token.lifetimeMs - tokenMs) },
      pause: pause && new Pause(pause, pauseMs),
      unlock: locked ? () => this.#send('EVAL', UNLOCK, 1, lock, owner) : undefined,
    };
  }

  async saveToken(token: Token): Promise<void> {
    const { age, ...data } = token;
    await this.#save(this.#keys.token, data, remainingMs(token));
  }

  async savePause(pause: Pause): Promise<void> {
    await this.#save(this.#keys.pause, pause.details, pause.remainingMs);
  }

  close(): void {
    this.#connection.close();
  }

  #save(key: string, data: object, ms: number): Promise<unknown> {
    const sealed = this.#sealer.seal(JSON.stringify({ v: FORMAT, data }), key);
    return this.#send('SET', key, sealed, 'PX', Math.max(1, Math.floor(ms)));
  }

  #open(sealed: string, key: string): unknown {
    const record = parseJsonObject(this.#sealer.open(sealed, key) ?? '');
    return record?.v === FORMAT ? record.data : undefined;
  }

  #send(...words: (string | number)[]): Promise<unknown> {
    return this.#connection.run((client) => client.sendCommand(words.map(String))).catch(() => undefined);
  }
}
