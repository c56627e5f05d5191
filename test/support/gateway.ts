import { once } from 'node:events';
import { createServer } from 'node:http';
import { pino } from 'pino';
import { echoApp } from '../../examples/gateway/echo-app.js';
import { startProxy } from '../../examples/gateway/proxy.js';
import { createGateway } from '../../src/gateway/gateway.js';
import { startSimulator } from '../../src/simulator/index.js';
import { SECRET } from './apps.js';
import { freePort } from './free-port.js';
import { visitor } from './visitor.js';

export const IDENTITY = 'uuid level visitor name-en name-ar email mobile nationality emirates-id'
  .split(' ')
  .map((name) => `uaepass-${name}`);

/** The largest profile that the middleware keeps, in characters that grow most when they are encoded. */
export const HUGE = {
  uuid: '%'.repeat(256),
  userType: 'SOP3',
  idn: '784190000000001',
  fullnameEN: '😀'.repeat(600),
  fullnameAR: 'م'.repeat(600),
  email: `${'a'.repeat(500)}@a.example`,
  mobile: '971500000000001',
  nationalityEN: 'ARE',
};

export const identityIn = (headers) =>
  Object.fromEntries(
    Object.entries(headers)
      .filter(([name]) => name.startsWith('uaepass'))
      .map(([name, value]) => [name.slice('uaepass-'.length), decodeURIComponent(value)]),
  );

/** A gateway with its simulator, alone or behind the example's `proxy` and in front of its app. Close it after. */
export async function startGateway({
  proxy,
  hostname = '127.0.0.1',
  basePath = '',
  auth: options,
  ...config
} = {}) {
  const simulator = await startSimulator();
  const [server, app] = [createServer(), createServer(echoApp)];
  for (const one of [server, app]) await once(one.listen(0, '127.0.0.1'), 'listening');
  const ports = { gateway: server.address().port, app: app.address().port };
  ports.proxy = proxy ? await freePort() : ports.gateway;
  const stopProxy = proxy && (await startProxy(proxy, ports));
  const url = `http://${hostname}:${ports.proxy}`;
  const logs = [];
  const logger = pino({}, { write: (line) => logs.push(JSON.parse(line)) });
  let gateway;

  /** Puts a new gateway behind the same port. */
  function restart(changes) {
    gateway?.auth.close();
    const auth = { baseUrl: url + basePath, secret: SECRET, ...simulator.options, ...options, ...changes };
    gateway = createGateway({ auth, logger, trustProxy: 1, ...config });
  }
  restart();
  server.on('request', (req, res) => gateway.app(req, res));

  async function signedIn(person) {
    const browser = visitor(url);
    await simulator.signIn(browser, person, { loginPath: `${gateway.auth.paths.auth}/login` });
    return browser;
  }
  async function close() {
    await stopProxy?.();
    gateway.auth.close();
    for (const one of [server, app]) one.close().closeAllConnections();
    await simulator.close();
  }
  return { url, ports, server, app, simulator, logs, signedIn, restart, close };
}
