import type { Logger } from 'pino';
import type { Language, UaePassEvent, UaePassOptions } from '../index.js';

interface Image {
  /** A file's extension, or a media type. */
  type: string;
  bytes: Buffer;
}

/** What both the web app and the gateway are given. */
export interface ServerConfig {
  auth: UaePassOptions;
  logger: Logger;
  /** Hears each event that is logged, and `call` events too. Without it, calls are not timed. */
  onEvent?: (event: UaePassEvent) => void;
  trustProxy?: boolean | number | string;
  /** Replaces any string, the web app's or the middleware's. */
  messages?: Partial<Record<Language, Record<string, string>>>;
  /** The UAE PASS logo, for whichever colour of button has none of its own. */
  logo?: Image;
  logoOnBlack?: Image;
  logoOnWhite?: Image;
  /** The operator's own CSS, loaded after ours. */
  stylesheet?: Buffer | string;
}
