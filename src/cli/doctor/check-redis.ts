import type { Runtime } from '../../middleware/setup/runtime.js';
import type { UaePassError } from '../../protocol/error.js';
import { fail, type Finding, ok } from './finding.js';

export async function* checkRedis({ settings, sessions }: Runtime): AsyncGenerator<Finding> {
  if (!settings.redisUrl) return;
  yield await sessions.records.ping().then(
    () => ok('Redis takes writes.'),
    (error: unknown) => fail(`${(error as UaePassError).message} ${(error as UaePassError).hint}`),
  );
}
