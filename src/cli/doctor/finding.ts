/** The result of one check. Unless it is `ok`, its text says what to change. */
export interface Finding {
  level: 'ok' | 'warn' | 'FAIL';
  text: string;
  /** Further checks of this client, or of anything at UAE PASS, would only repeat this one in misleading words. */
  rulesOut?: 'client' | 'provider';
}

export const ok = (text: string): Finding => ({ level: 'ok', text });
export const warn = (text: string): Finding => ({ level: 'warn', text });
export const fail = (text: string): Finding => ({ level: 'FAIL', text });
