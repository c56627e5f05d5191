import express from 'express';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { createApp } from '../../src/app/app.js';
import { requireSignIn, uaePass } from '../../src/index.js';
import { openSpp } from '../../src/services/index.js';
import { listen } from './servers.js';
import { testSimulator } from './simulator.js';
import { visitor } from './visitor.js';

export const SECRET = 'kP3v9Qx7Lm2Zr8Tn5Wb1Yc6Hd4Jf0Gs-';
export const ID_SYSTEM = 'urn:openspp:vocab:id-type#national_id';

function journeys(simulator, url, headers) {
  return {
    visitor: (more) => visitor(url, { ...headers, ...more }),
    async signedIn(person) {
      const browser = visitor(url, headers);
      await simulator.signIn(browser, person);
      return browser;
    },
    /** Begins an attempt, and gives the callback URL that UAE PASS would send the browser to. */
    async begin(browser, choice, login = '/auth/login') {
      return simulator.authorize((await browser.get(login)).headers.location, choice);
    },
  };
}

/** Someone else's Express app with the middleware in it. `before` and `routes` add to it; the rest are options. */
export async function startSite({ simulator, before, routes, headers, ...options } = {}) {
  simulator ??= await testSimulator();
  const app = express();
  const { url } = await listen(app);
  const events = [];
  const onEvent = (event) => events.push(event);
  const auth = uaePass({ baseUrl: url, secret: SECRET, ...simulator.options, onEvent, ...options });
  onTestFinished(() => auth.close());
  before?.(app);
  app.use(auth);
  routes?.(app);
  app.get(['/private', '/api/me'], requireSignIn(), (req, res) => res.json(req.uaePass.user));
  return {
    url,
    simulator,
    auth,
    events,
    lastCode: () => events.at(-1)?.code,
    ...journeys(simulator, url, headers),
  };
}

/** The web app, with its log lines in `logs`. */
export async function startApp({
  simulator,
  auth: options,
  hostname = '127.0.0.1',
  headers,
  level = 'info',
  ...config
} = {}) {
  simulator ??= await testSimulator();
  const { server, url, port } = await listen();
  const logs = [];
  const logger = pino({ level }, { write: (line) => logs.push(JSON.parse(line)) });
  const baseUrl = options?.baseUrl ?? `http://${hostname}:${port}`;
  const { app, auth } = createApp({
    auth: { baseUrl, secret: SECRET, ...simulator.options, ...options },
    registry: { service: openSpp(simulator.services.openSpp), idSystem: ID_SYSTEM },
    logger,
    ...config,
  });
  onTestFinished(() => auth.close());
  server.on('request', app);
  return { url, port, baseUrl, simulator, auth, logs, ...journeys(simulator, url, headers) };
}

export const headingOf = ({ text }) => /<h1>(.*?)<\/h1>/.exec(text)?.[1];
