import { once } from 'node:events';
import express from 'express';
import session from 'express-session';
import { Server } from 'socket.io';
import { io as connect } from 'socket.io-client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { createServer, uaePass } from '../../src/index.js';
import { SECRET } from '../support/apps.js';
import { MINUTE, travel } from '../support/clock.js';
import { listen } from '../support/servers.js';
import { PEOPLE, testSimulator } from '../support/simulator.js';
import { visitor } from '../support/visitor.js';

const { uuid } = PEOPLE.national;
const TRUSTED = 'http://127.0.0.1:5173';

/** Each kind of server reports who opened a socket, and answers a message with who is behind it now. */
const SERVERS = {
  ws({ server, url, layers, whoNow }) {
    const sockets = new WebSocketServer({ noServer: true });
    server.on('upgrade', async (req, socket, head) => {
      for (const layer of layers) await new Promise((next) => layer(req, {}, next));
      sockets.handleUpgrade(req, socket, head, (ws) => {
        ws.on('message', async () => ws.send(JSON.stringify([req.uaePass.user?.uuid, await whoNow(req)])));
      });
    });
    return async (headers) => {
      const ws = new WebSocket(url, { headers });
      onTestFinished(() => ws.terminate());
      await once(ws, 'open');
      return async () => {
        ws.send('who');
        return JSON.parse((await once(ws, 'message'))[0]);
      };
    };
  },
  'socket.io by polling': (site) => socketIo(site, 'polling'),
  'socket.io by WebSocket': (site) => socketIo(site, 'websocket'),
};

function socketIo({ server, url, layers, whoNow }, transport) {
  // Or the client would take a move of the clock for a lost connection.
  const io = new Server(server, { serveClient: false, pingTimeout: 600 * MINUTE });
  onTestFinished(() => void io.engine.close());
  for (const layer of layers) io.engine.use(layer);
  io.on('connection', (socket) => {
    const req = socket.request;
    socket.on('who', async (answer) => answer([req.uaePass.user?.uuid, await whoNow(req)]));
  });
  return async (extraHeaders) => {
    const socket = connect(url, {
      transports: [transport],
      extraHeaders,
      forceNew: true,
      reconnection: false,
    });
    onTestFinished(() => void socket.close());
    await new Promise((resolve, reject) => socket.on('connect', resolve).on('connect_error', reject));
    return () => socket.emitWithAck('who');
  };
}

describe.each(Object.keys(SERVERS))('%s', (kind) => {
  async function start(applicationSession) {
    const [simulator, app] = [await testSimulator(), express()];
    const { server, url } = await listen(createServer(app));
    const auth = uaePass({ baseUrl: url, ...simulator.options, trustedOrigins: [TRUSTED] });
    const sessions =
      applicationSession && session({ secret: SECRET, resave: false, saveUninitialized: false });
    const layers = sessions ? [sessions, auth] : [auth];
    app.use(layers);
    app.get('/', (_req, res) => res.end());
    app.post('/destroy', (req, res) => req.session.destroy(() => res.end()));
    async function whoNow(req) {
      if (sessions && (await new Promise((done) => req.session.reload(done)))) return null;
      return (await auth.signInOf(req))?.user.uuid;
    }
    const open = SERVERS[kind]({ server, url, layers, whoNow });
    const browser = visitor(url);
    await simulator.signIn(browser, 'national');
    const cookie = [...browser.cookies].map((pair) => pair.join('=')).join('; ');
    return { auth, browser, open: (headers) => open({ cookie, origin: url, ...headers }) };
  }

  describe.each([
    ['our session', false],
    ["the app's session", true],
  ])('on %s', (_name, applicationSession) => {
    it("knows the person from our origin or a trusted one, and nobody from a look-alike's", async () => {
      const { open } = await start(applicationSession);
      const who = async (headers) => (await open(headers))();
      expect(await who()).toEqual([uuid, uuid]);
      expect(await who({ origin: TRUSTED })).toEqual([uuid, uuid]);
      expect(await who({ origin: `${TRUSTED}0` })).toEqual([null, null]);
      expect(await who({ cookie: 'other=1' })).toEqual([null, null]);
    });

    it.each([
      ['sign-out', ({ browser }) => browser.post('/auth/logout')],
      ['endSessions()', ({ auth }) => auth.endSessions(uuid)],
      ['req.session.destroy()', ({ browser }) => browser.post('/destroy')],
    ])('learns of %s by asking again', async (_how, end) => {
      const site = await start(applicationSession);
      const who = await site.open();
      expect(await who()).toEqual([uuid, uuid]);
      await end(site);
      expect(await who()).toEqual([uuid, null]);
    });

    it('is kept alive by pages, and not by its own messages', async () => {
      const { open, browser } = await start(applicationSession);
      const who = await open();
      travel(20 * MINUTE);
      await browser.get('/');
      travel(20 * MINUTE);
      expect(await who()).toEqual([uuid, uuid]);
      travel(11 * MINUTE);
      expect(await who()).toEqual([uuid, null]);
    });
  });
});
