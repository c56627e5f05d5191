const kept = new WeakMap<Response, unknown[]>();

/** Stops `value` from being collected for as long as the response is in use. */
export function keepWith<T>(response: Response, value: T): T {
  kept.set(response, [...(kept.get(response) ?? []), value]);
  return value;
}
