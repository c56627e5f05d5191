/** One call to another system, for metrics. Each field but `ms` comes from a short list, and names nobody. */
export interface CallEvent {
  type: 'call';
  /** `uaepass`, `redis`, `postgres`, or a service's name. */
  target: string;
  /** Such as `token`, `userinfo` or `read`. */
  operation: string;
  ms: number;
  /** The error's code, if the call failed. */
  failure?: string;
}

export type OnCall = (event: CallEvent) => unknown;

/** Tells `onCall` how long `work` took and how it ended. A hook that throws or rejects changes nothing. */
export function timed<T>(
  onCall: OnCall | undefined,
  call: Pick<CallEvent, 'target' | 'operation'>,
  work: () => Promise<T>,
): Promise<T> {
  if (!onCall) return work();
  const started = performance.now();
  const report = async (failure?: string): Promise<void> => {
    await onCall({ type: 'call', ...call, ms: performance.now() - started, failure });
  };
  const result = work();
  result
    .then(
      () => report(),
      (error: unknown) => report(codeOf(error)),
    )
    .catch(() => undefined);
  return result;
}

function codeOf(error: unknown): string {
  const { code } = Object(error) as { code?: unknown };
  return typeof code === 'string' ? code : 'unknown';
}
