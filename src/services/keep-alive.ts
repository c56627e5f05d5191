/** Stops `value` from being collected for as long as the response is in use. */
export function keepWith<T>(response: Response, value: T): T {
  Object.defineProperty(response, Symbol(), { value });
  return value;
}
