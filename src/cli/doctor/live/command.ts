import { Failure } from '../../failure.js';
import type { Env } from '../../settings/variables.js';

export function runLiveCheck(_variables: Env, _flags: { report?: string }): Promise<number> {
  return Promise.reject(new Failure('The live check is not built yet.'));
}
