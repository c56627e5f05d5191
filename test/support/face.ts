import { requireConfirmation } from '../../src/index.js';
import { startSite } from './apps.js';

export const PAYMENT = { action: 'pay', data: { to: 'مثال', amount: 5 } };

/** An application with one action behind face confirmation. `done` lists what it has carried out. */
export async function startFaceSite({ done = [], data = PAYMENT.data, ...options } = {}) {
  const carryOut = (req, res) => res.json(done.push(req.uaePass.confirmation));
  const routes = (app) =>
    app
      .all('/pay', (req) => req.uaePass.confirmWithFace({ action: 'pay', data, returnTo: '/paid' }))
      .all('/paid', requireConfirmation('pay'), carryOut)
      .get('/closed', requireConfirmation('close'), carryOut);
  const site = await startSite({ routes, ...options });
  const start = async (browser) => (await browser.post('/pay')).headers.location;
  /** Passes the face check, and gives the URL of the application's route without opening it. */
  const pass = async (browser) =>
    (await browser.get(site.simulator.authorize(await start(browser)))).headers.location;
  return { ...site, done, start, pass };
}
