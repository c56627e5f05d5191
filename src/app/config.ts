import type { ServerConfig } from '../server/config.js';
import type { OpenSpp } from '../services/index.js';
import type { SigningOptions } from '../signing/index.js';

export interface Registry {
  service: OpenSpp;
  /** The identifier system under which the registry keeps Emirates IDs. */
  idSystem: string;
}

export interface AppConfig extends ServerConfig {
  /** `/api/me` also takes these clients' bearer tokens. */
  bearerClientIds?: string[];
  /** Turns `/records` on. */
  registry?: Registry;
  /** Turns `/sign` on. */
  signing?: SigningOptions;
  cspReportUri?: string;
}
