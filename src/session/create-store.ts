import type { OnCall } from '../base/call-event.js';
import type { Sealer } from '../base/seal.js';
import { memoryStore } from './memory/memory-store.js';
import { postgresStore } from './postgres/postgres-store.js';
import { redisStore } from './redis/redis-store.js';
import type { StoreOptions } from './store-options.js';
import type { Store } from './store.js';

export function createStore(
  options: StoreOptions & { maxSessions: number },
  app: { scope: readonly string[]; sealer: Sealer; onCall: OnCall | undefined },
): Store {
  const { postgres, redisUrl, redisOptions } = options;
  if (postgres) return postgresStore({ postgres, ...app });
  if (redisUrl) return redisStore({ url: redisUrl, redisOptions, ...app });
  return memoryStore(options.maxSessions);
}
