import express from 'express';
import supertest from 'supertest';
import { expect, it } from 'vitest';
import { createServer, requireSignIn, uaePass } from '../../src/index.js';
import { listen } from '../support/servers.js';
import { PEOPLE, testSimulator } from '../support/simulator.js';

it('runs on the major of Express that the mode names', () => {
  expect('del' in express()).toBe(import.meta.env.MODE === 'express-4');
});

/** In the order that express-generator gives: parsers, routers, a 404 and an error handler. */
async function startGenerated() {
  const simulator = await testSimulator();
  const users = express.Router().use(requireSignIn());
  users.get('/:id', (req, res) => res.json({ id: req.params.id, uuid: req.uaePass.user.uuid }));
  users.post('/pay', (req) => req.uaePass.confirmWithFace({ action: req.body.action, returnTo: '/' }));
  const app = express()
    .use(express.json(), express.urlencoded({ extended: false }))
    .use(uaePass({ baseUrl: 'http://localhost:3000', ...simulator.options, onEvent() {} }))
    .use('/users', users)
    .use((_req, _res, next) => next(Object.assign(new Error(), { status: 404 })))
    .use((error, _req, res, _next) => res.status(error.status ?? 500).json({ handled: error.code ?? true }));
  return { simulator, agent: supertest.agent((await listen(createServer(app))).url) };
}

it('signs in from another host name, guards a router, and leaves other paths to the app', async () => {
  const { simulator, agent } = await startGenerated();
  expect((await agent.get('/users/7')).status).toBe(401);
  await simulator.signIn(agent, 'national');
  expect((await agent.get('/users/7')).body).toEqual({ id: '7', uuid: PEOPLE.national.uuid });
  expect((await agent.get('/auth/other')).body).toEqual({ handled: true });
});

it("gives a rejected confirmWithFace() to the app's error handler", async () => {
  const { simulator, agent } = await startGenerated();
  await simulator.signIn(agent, 'national');
  const { status, body } = await agent.post('/users/pay').send({ action: 7 });
  expect([status, body]).toEqual([500, { handled: 'invalid_settings' }]);
});
