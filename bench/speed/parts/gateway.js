import { asks, compare, OURS, start, stopAfterPart } from '../harness.js';
import { startNginx } from '../nginx.js';

export default async function measure() {
  const gateway = await start('gateway', { people: 1000 });
  const nginx = await startNginx(gateway.port);
  stopAfterPart(nginx.stop);
  const entries = {
    '/api/me': asks(await start(OURS, { people: 1000 })),
    '/auth/check': asks(gateway, '/auth/check'),
    'A page through nginx': asks({ ...gateway, port: nginx.port }, '/page'),
  };
  await compare("The gateway's check: requests a second", entries, { against: '/api/me' });
}
