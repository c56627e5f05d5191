import type { Settings } from '../../middleware/setup/settings.js';
import { SCOPES } from '../../protocol/environments.js';

/** The line of .env that asks for the general scope alone. An app that bars visitors can do so only above SOP1. */
export function generalScopeSetting({ visitors, scope }: Settings): string {
  return visitors === false && scope === undefined
    ? 'UAEPASS_MIN_LEVEL=SOP2'
    : `UAEPASS_SCOPE=${SCOPES.general}`;
}
