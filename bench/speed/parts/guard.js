import { asks, compare, OURS, start, STOCK } from '../harness.js';

export default async function measure() {
  const people = 1000;
  const ours = await start(OURS, { people });
  await compare('GET /api/me, store in the process: requests a second', {
    [OURS]: asks(ours),
    Passport: asks(await start('passport', { people })),
    "The README's example": asks(await start('readme', { people })),
    'Bare Express with helmet': asks(await start('bare')),
    "Passport, on Node's own server": asks(await start('passport', { people, env: STOCK })),
    'express-openid-connect': asks(await start('express-openid-connect', { people })),
    [`${OURS}, rendered /profile`]: asks(ours, '/profile'),
  });
}
