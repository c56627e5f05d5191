// Run by Jest. It reaches each part that is loaded only when used: the protocol, accounts, Redis and HTTP.
import { expect, test } from '@jest/globals';
import express from 'express';
import { requireSignIn, uaePass } from 'express-uaepass';
import { openSpp } from 'express-uaepass/services';
import { startSimulator } from 'express-uaepass/simulator';
import supertest from 'supertest';

test('makes an account, keeps the session in Redis and calls a service', async () => {
  const simulator = await startSimulator();
  const service = openSpp(simulator.services.openSpp);
  const auth = uaePass({
    baseUrl: 'http://localhost:3000',
    ...simulator.options,
    secret: 'kP3v9Qx7Lm2Zr8Tn5Wb1Yc6Hd4Jf0Gs-',
    redisUrl: process.env.REDIS_URL,
    accounts: { find: () => undefined, create: () => 7 },
  });
  try {
    const app = express().use(auth);
    app.get('/account', requireSignIn(), (req, res) => res.json(req.uaePass.accountId));
    const agent = supertest.agent(app);
    await simulator.signIn(agent, 'resident', { account: 'create' });
    expect((await agent.get('/account')).body).toBe(7);
    expect(await service.token()).toEqual(expect.any(String));
  } finally {
    auth.close();
    service.close();
    await simulator.close();
  }
}, 120_000);
