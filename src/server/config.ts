import type { Logger } from 'pino';
import type { Language, UaePassEvent, UaePassOptions } from '../index.js';

/** What both the web app and the gateway are given. */
export interface ServerConfig {
  auth: UaePassOptions;
  logger: Logger;
  /** Hears each event that is logged, and `call` events too. Without it, calls are not timed. */
  onEvent?: (event: UaePassEvent) => void;
  trustProxy?: boolean | number | string;
  /** Replaces any string, the web app's or the middleware's. */
  messages?: Partial<Record<Language, Record<string, string>>>;
  logo?: { type: string; bytes: Buffer };
}
