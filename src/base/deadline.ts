import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 50;

/** What `work` gives or throws, or `late()` once the time is up. The work itself cannot be stopped. */
export function withDeadline<T>(ms: number, late: () => Error, work: () => T | Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout;
  return new Promise<T>((resolve, reject) => {
    timer = setTimeout(() => reject(late()), ms);
    Promise.resolve(work()).then(resolve, reject);
  }).finally(() => clearTimeout(timer));
}

/** Asks again and again, for what another process is doing. Gives the first truthy answer, or else the last. */
export async function pollUntil<T>(ms: number, ask: () => Promise<T>): Promise<T> {
  const deadline = performance.now() + ms;
  for (;;) {
    const answer = await ask();
    if (answer || performance.now() >= deadline) return answer;
    await sleep(POLL_MS);
  }
}
