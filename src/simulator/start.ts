import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createSimulatorApp } from './app.js';
import { createDriver, type Driver } from './uae-pass/driver.js';
import { readOptions, type SimulatorOptions } from './options.js';
import { createProvider } from './uae-pass/provider.js';
import type { ServiceTokens } from './services/account.js';
import { settingsFor, type SimulatorSettings } from './settings.js';
import { Tickets } from './tickets.js';

export interface Simulator extends Driver, SimulatorSettings {
  url: string;
  /** For watching what is sent to it. */
  server: Server;
  /** Makes every access token stale, for UAE PASS and the four services alike. */
  revokeTokens(): void;
  close(): Promise<void>;
}

/**
 * Starts stand-ins for UAE PASS and the four services, on loopback.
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
  const server = createServer(createSimulatorApp(provider, serviceTokens));
  await once(server.listen(settings.port, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    url,
    server,
    ...settingsFor(url, settings.clients),
    ...createDriver(provider, url),
    revokeTokens() {
      provider.tokens.clear();
      serviceTokens.clear();
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve()).closeAllConnections();
      }),
  };
}
