import { BARE_PROXY, startApp } from '../gateway.js';
import { asks, compare, start, stopAfterPart } from '../harness.js';
import { visit } from '../load.js';

const PAGE = Buffer.alloc(1000, 'a');

/** The app shares the load's core, which may hold the faster proxy back. So the figure is per second of CPU time. */
export default async function measure() {
  const app = await startApp((req, res) => {
    const seen = req.headers['uaepass-uuid'] ?? 'nobody';
    res.writeHead(200, { 'Content-Type': 'text/html', 'Content-Length': PAGE.length, Seen: seen }).end(PAGE);
  });
  stopAfterPart(app.stop);
  const gateway = await start('gateway', { people: 1000, env: app.env });
  const bare = await start('httpxy', { command: [BARE_PROXY], env: app.env });
  // The same requests, cookies and all.
  bare.sessions = gateway.sessions.map((session) => ({ ...session, uuid: 'nobody' }));
  for (const server of [bare, gateway]) await visit(server, '/page', { count: 10_000 }); // To warm up.
  await compare(
    'A 1 kB page through a proxy: requests for each second of CPU time',
    { httpxy: asks(bare, '/page'), 'The gateway, signed in': asks(gateway, '/page') },
    { figure: 'perCpuSecond', against: 'httpxy' },
  );
}
