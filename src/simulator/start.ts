import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createSimulatorApp } from './app.js';
import { sessionIdOf } from './uae-pass/browser-routes.js';
import { createDriver, type Driver } from './uae-pass/driver.js';
import { readOptions, type SimulatorOptions } from './options.js';
import { createProvider } from './uae-pass/provider.js';
import type { ServiceTokens } from './services/account.js';
import { settingsFor, type SimulatorSettings } from './settings.js';
import { createSigningService, type SigningDriver } from './signing/service.js';
import { Tickets } from './tickets.js';

const LOOPBACK = /^(::1$|(::ffff:)?127\.)/;

export interface Simulator extends Driver, SigningDriver, SimulatorSettings {
  /** Where this machine reaches it. */
  url: string;
  /** For watching what is sent to it. */
  server: Server;
  /** Makes every access token stale, for UAE PASS, signing and the four services alike. */
  revokeTokens(): void;
  close(): Promise<void>;
}

/**
 * Starts stand-ins for UAE PASS and the four services. They listen on loopback unless `host` is set.
 *
 * @example
 * const simulator = await startSimulator();
 * app.use(uaePass({ baseUrl: 'http://localhost:3000', ...simulator.options }));
 * await simulator.signIn(supertest.agent(app), 'resident');
 */
export async function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  const settings = readOptions(options);
  const provider = createProvider(settings);
  const serviceTokens: ServiceTokens = new Tickets();
  const { routes, ...signing } = createSigningService({
    ...provider,
    signedInPerson: (req) => provider.sessions.find(sessionIdOf(req))?.person,
  });
  const server = createServer(createSimulatorApp(provider, serviceTokens, routes));
  await once(server.listen(settings.port, settings.host), 'listening');
  const { address, port } = server.address() as AddressInfo;
  const url = urlOf(address, port);
  if (!LOOPBACK.test(address)) {
    console.warn(
      `Warning: the simulator listens on ${address}, and it lets anyone sign in as anyone. ` +
        'Keep it on a private network, and never point an app with real data at it.',
    );
  }

  return {
    url,
    server,
    ...settingsFor(url, settings.clients),
    ...createDriver(provider, url),
    sign: (signUrl, choice) => signing.sign(signUrl, choice),
    revokeTokens() {
      provider.tokens.clear();
      serviceTokens.clear();
      signing.revokeTokens();
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve()).closeAllConnections();
      }),
  };
}

function urlOf(address: string, port: number): string {
  // "Every address" is not one that a client can connect to. Node's `::` covers IPv4 too.
  if (address === '0.0.0.0' || address === '::') return `http://127.0.0.1:${port}`;
  return `http://${address.includes(':') ? `[${address}]` : address}:${port}`;
}
