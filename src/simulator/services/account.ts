import type { Tickets } from '../tickets.js';

/** The one client that each of the four services knows. The secret has the characters that encoders get wrong. */
export const ACCOUNT = { clientId: 'simulator_portal', clientSecret: 'simulator_portal+secret:%41' };
export const RIPPLE_TENANT = 'simulator';

/** The tokens that all four have issued. Each service takes only its own. */
export type ServiceTokens = Tickets<{ service: string }>;

export function isAccount(id: unknown, secret: unknown): boolean {
  return id === ACCOUNT.clientId && secret === ACCOUNT.clientSecret;
}
