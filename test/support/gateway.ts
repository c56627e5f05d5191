import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { echoApp } from '../../examples/gateway/echo-app.js';
import { startProxy } from '../../examples/gateway/proxy.js';
import { createGateway } from '../../src/gateway/gateway.js';
import { createProxyGateway } from '../../src/gateway/proxy/proxy.js';
import { readProxySettings } from '../../src/gateway/proxy/settings.js';
import { startSimulator } from '../../src/simulator/index.js';
import { SECRET } from './apps.js';
import { freePort } from './free-port.js';
import { SCRIPT, visitor } from './visitor.js';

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

/** The rules of the example files. */
export const PATHS = '/public=public,/verified=sop2';
const LARGE_HEADERS = { maxHeaderSize: 64 * 1024 };

/** The example's app, with WebSockets that send the request's headers and then echo. `answer()` takes it over. */
async function startEchoApp() {
  let handler = echoApp;
  const app = createServer(LARGE_HEADERS, (req, res) => handler(req, res));
  const sockets = new WebSocketServer({
    server: app,
    verifyClient: ({ req }) => !req.url.endsWith('/refused'),
  });
  sockets.on('connection', (socket, { headers }) => {
    socket.on('message', (data) => socket.send(data)).send(JSON.stringify(headers));
  });
  await once(app.listen(0, '127.0.0.1'), 'listening');
  function answer(replacement) {
    handler = replacement;
    onTestFinished(() => void (handler = echoApp));
  }
  return { app, sockets, answer };
}

/**
 * A gateway with its simulator. `proxy` is what carries the traffic to the app: `gateway` itself, or one of the
 * example's files. The app is the example's, unless `appPort` is given. Close it after.
 */
export async function startGateway({
  proxy,
  paths = PATHS,
  appPort,
  upstream,
  edit,
  hostname = '127.0.0.1',
  basePath = '',
  auth: options,
  ...config
} = {}) {
  const simulator = await startSimulator();
  const { app, sockets, answer } = await startEchoApp();
  const server = createServer(LARGE_HEADERS);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const ports = { gateway: server.address().port, app: appPort ?? app.address().port };
  const beside = proxy && proxy !== 'gateway';
  ports.proxy = beside ? await freePort() : ports.gateway;
  const stopProxy = beside ? await startProxy(proxy, ports, edit) : undefined;
  const url = `http://${hostname}:${ports.proxy}`;
  const logs = [];
  const logger = pino({}, { write: (line) => logs.push(JSON.parse(line)) });
  let gateway;

  /** Puts a new gateway behind the same port. */
  function restart(changes) {
    gateway?.close();
    server.removeAllListeners('upgrade');
    const auth = { baseUrl: url + basePath, secret: SECRET, ...simulator.options, ...options, ...changes };
    const GATEWAY_UPSTREAM = upstream ?? `http://127.0.0.1:${ports.app}`;
    const settings = readProxySettings({ GATEWAY_UPSTREAM, GATEWAY_PATHS: paths, BASE_URL: auth.baseUrl });
    gateway =
      proxy === 'gateway'
        ? createProxyGateway({ auth, logger, proxy: settings.proxy, ...config }, server)
        : createGateway({ auth, logger, trustProxy: 1, ...config });
  }
  restart();
  server.on('request', (req, res) => gateway.app(req, res));

  async function signedIn(person) {
    const browser = visitor(url);
    await simulator.signIn(browser, person, { loginPath: `${gateway.auth.paths.auth}/login` });
    return browser;
  }

  /** Starts a script's request, with the path and headers exactly as given. The caller ends it. */
  function open(path, { as, method, headers, agent = false } = {}) {
    const all = { ...SCRIPT, ...cookieOf(as), ...headers };
    return request({ host: '127.0.0.1', port: ports.proxy, path, method, headers: all, agent });
  }

  /** `seen` is what the app echoed, and is absent if the request did not reach it. */
  async function ask(path, { body, ...rest } = {}) {
    const sent = open(path, rest);
    const [reply] = await once(sent.end(body), 'response');
    sent.on('error', () => undefined);
    const text = Buffer.concat(await reply.toArray()).toString();
    const json = reply.headers['content-type']?.includes('json') && text ? JSON.parse(text) : {};
    const seen = json.url === undefined ? undefined : json;
    return { status: reply.statusCode, headers: reply.headers, text, error: json.error, seen, reply };
  }

  /** Sends bytes, and gives all that comes back until the connection closes. */
  async function raw(text) {
    const socket = connect(ports.proxy, '127.0.0.1');
    let received = '';
    socket.on('data', (chunk) => (received += chunk.toString('latin1'))).on('error', () => undefined);
    socket.write(text, 'latin1');
    await new Promise((resolve) => socket.on('close', resolve));
    return received;
  }

  async function close() {
    await stopProxy?.();
    gateway.close();
    for (const socket of sockets.clients) socket.terminate();
    for (const one of [server, app]) one.close().closeAllConnections();
    await simulator.close();
  }
  return {
    ...{
      url,
      ports,
      server,
      app,
      sockets,
      simulator,
      logs,
      signedIn,
      restart,
      close,
      answer,
      open,
      ask,
      raw,
    },
    webSocket: (path, rest) => openWebSocket(url + path, rest),
  };
}

export const cookieOf = (browser) =>
  browser ? { cookie: [...browser.cookies].map((pair) => pair.join('=')).join('; ') } : {};

/** Gives the socket and the headers that the app saw, or the status of the refusal. */
export function openWebSocket(url, { as, headers } = {}) {
  const socket = new WebSocket(url.replace('http', 'ws'), { headers: { ...cookieOf(as), ...headers } });
  onTestFinished(() => socket.terminate());
  const closed = new Promise((resolve) => socket.on('close', resolve));
  return new Promise((resolve, reject) => {
    socket.on('error', reject);
    socket.on('unexpected-response', (_req, res) => resolve({ status: res.statusCode }));
    socket.once('message', (data) => resolve({ status: 101, socket, closed, seen: JSON.parse(data) }));
  });
}

export async function echoOf(socket, message) {
  socket.send(message);
  return String((await once(socket, 'message'))[0]);
}
