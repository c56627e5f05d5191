export type JsonObject = Record<string, unknown>;

/** Parses a JSON object, or gives `undefined`. A `SyntaxError` would quote the text, which may be secret. */
export function parseJsonObject(text: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'object' && value !== null && !Array.isArray(value)
      ? (value as JsonObject)
      : undefined;
  } catch {
    return undefined;
  }
}
