import { onTestFinished } from 'vitest';
import { startSimulator } from '../../src/simulator/index.js';

export { PEOPLE } from '../../src/simulator/people.js';

/** A simulator for one test, which records what it is sent and lets the test answer a path in its place. */
export async function testSimulator(options) {
  const simulator = await startSimulator(options);
  onTestFinished(() => simulator.close());
  const [app] = simulator.server.listeners('request');
  const requests = [];
  const overrides = new Map();
  simulator.server.removeListener('request', app).on('request', (req, res) => {
    const path = req.url.split('?')[0];
    requests.push({ path, url: req.url, method: req.method, headers: req.headers });
    const override = [...overrides].find(([ending]) => path.endsWith(ending))?.[1];
    if (override) override(req, res, () => app(req, res));
    else app(req, res);
  });
  return {
    ...simulator,
    sent: (ending) => requests.filter(({ path }) => path.endsWith(ending)),
    /** `handler(req, res, usual)` answers paths with this ending. Without a handler, the simulator does again. */
    answer: (ending, handler) => (handler ? overrides.set(ending, handler) : overrides.delete(ending)),
  };
}

export const json =
  (status, body, headers = {}) =>
  (_req, res) =>
    res.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));

/** A handler that holds requests until `release()`. `reached` resolves when the first arrives. */
export function gate() {
  let arrive, release;
  const reached = new Promise((resolve) => (arrive = resolve));
  const opened = new Promise((resolve) => (release = resolve));
  function handler(_req, _res, next) {
    arrive();
    opened.then(() => next());
  }
  return { handler, reached, release };
}
