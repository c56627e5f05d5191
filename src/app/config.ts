import type { Logger } from 'pino';
import type { Language, UaePassEvent, UaePassOptions } from '../index.js';
import type { OpenSpp } from '../services/index.js';

export interface Registry {
  service: OpenSpp;
  /** The identifier system under which the registry keeps Emirates IDs. */
  idSystem: string;
}

export interface AppConfig {
  auth: UaePassOptions;
  logger: Logger;
  /** Hears each event that is logged, and `call` events too. Without it, calls are not timed. */
  onEvent?: (event: UaePassEvent) => void;
  trustProxy?: boolean | number | string;
  /** `/api/me` also takes these clients' bearer tokens. */
  bearerClientIds?: string[];
  /** Turns `/records` on. */
  registry?: Registry;
  /** Replaces any string, the app's or the middleware's. */
  messages?: Partial<Record<Language, Record<string, string>>>;
  logo?: { type: string; bytes: Buffer };
  cspReportUri?: string;
}
