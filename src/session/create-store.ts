import type { OnCall } from '../base/call-event.js';
import type { Sealer } from '../base/seal.js';
import { memoryStore } from './memory/memory-store.js';
import { redisStore } from './redis/redis-store.js';
import type { StoreOptions } from './store-options.js';
import type { Store } from './store.js';

export function createStore(
  options: StoreOptions & { maxSessions: number },
  app: { scope: readonly string[]; sealer: Sealer; onCall: OnCall | undefined },
): Store {
  return options.redisUrl ? redisStore({ url: options.redisUrl, ...app }) : memoryStore(options.maxSessions);
}
