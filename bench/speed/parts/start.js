import { PRODUCT, startServer } from '../../support/processes.js';
import { ROUNDS, whole } from '../harness.js';
import { check, spread } from '../load.js';

export default async function measure() {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    const started = performance.now();
    const { firstPage, kill } = await startServer(PRODUCT, {
      env: { UAEPASS_ENV: 'simulator' },
      probed: false,
    });
    times.push(performance.now() - started);
    check(firstPage.status === 200, firstPage);
    kill();
  }
  const { median, low, high } = spread(times);
  console.log(
    `\nStart to first page, built-in simulator included: ${whole(median)} ms (${whole(low)}–${whole(high)})`,
  );
}
