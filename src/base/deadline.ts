/** What `work` gives or throws, or `late()` once the time is up. The work itself cannot be stopped. */
export function withDeadline<T>(ms: number, late: () => Error, work: () => T | Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout;
  return new Promise<T>((resolve, reject) => {
    timer = setTimeout(() => reject(late()), ms);
    Promise.resolve(work()).then(resolve, reject);
  }).finally(() => clearTimeout(timer));
}
