import type { SimulatorClient } from './options.js';
import { ACCOUNT, RIPPLE_TENANT } from './services/account.js';

export const SERVICE_PATHS = {
  openCrvs1: '/opencrvs-1',
  openCrvs2: '/opencrvs-2',
  horus: '/horus',
  openSpp: '/openspp/api/v2/spp',
  ripple: '/ripple',
} as const;

interface Account {
  baseUrl: string;
  clientId: string;
  clientSecret: string;
}

/** What points a client at a simulator. */
export interface SimulatorSettings {
  /** Spread these into `uaePass()`. They name the first sign-in client and the first face client. */
  options: {
    environment: 'simulator';
    providerUrl: string;
    /** Off, because a test suite signs in from one address. */
    rateLimit: 0;
    clientId?: string;
    clientSecret?: string;
    faceClientId?: string;
    faceClientSecret?: string;
  };
  /** Pass these to `signingClient()`. */
  signing: { environment: 'simulator'; providerUrl: string; clientId: string; clientSecret: string };
  /** Pass each to the function of that name in `express-uaepass/services`. */
  services: {
    openCrvs1: Account & { version: 1 };
    openCrvs2: Account & { version: 2 };
    horus: Account;
    openSpp: Account;
    ripple: Account & { environment: 'test'; tenantId: string };
  };
}

export function settingsFor(url: string, clients: readonly SimulatorClient[]): SimulatorSettings {
  const [web, face] = [clients.find((client) => !client.face), clients.find((client) => client.face)];
  const at = (name: keyof typeof SERVICE_PATHS): Account => ({
    baseUrl: url + SERVICE_PATHS[name],
    ...ACCOUNT,
  });
  return {
    options: {
      environment: 'simulator',
      providerUrl: url,
      rateLimit: 0,
      clientId: web?.id,
      clientSecret: web?.secret,
      faceClientId: face?.id,
      faceClientSecret: face?.secret,
    },
    signing: {
      environment: 'simulator',
      providerUrl: url,
      clientId: web?.id ?? '',
      clientSecret: web?.secret ?? '',
    },
    services: {
      openCrvs1: { ...at('openCrvs1'), version: 1 },
      openCrvs2: { ...at('openCrvs2'), version: 2 },
      horus: at('horus'),
      openSpp: at('openSpp'),
      ripple: { ...at('ripple'), environment: 'test', tenantId: RIPPLE_TENANT },
    },
  };
}
