import { onTestFinished, vi } from 'vitest';

export const MINUTE = 60_000;
const realNow = Date.now;

/** Moves the wall clock of this process, simulator included, until the test ends. It keeps ticking. */
export function travel(ms) {
  const offset = Date.now() - realNow() + ms;
  const spy = vi.spyOn(Date, 'now').mockImplementation(() => realNow() + offset);
  onTestFinished(() => spy.mockRestore());
}
