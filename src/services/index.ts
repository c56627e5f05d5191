export { clientCredentials } from './adapters/client-credentials.js';
export { horus } from './adapters/horus.js';
export { openCrvs } from './adapters/open-crvs.js';
export { openSpp } from './adapters/open-spp.js';
export { ripple } from './adapters/ripple.js';
export { ServiceError } from './error.js';

export type { CallEvent } from '../base/call-event.js';
export type { RedisOptions } from '../base/redis/options.js';
export type { ClientCredentialsOptions } from './adapters/client-credentials.js';
export type { OpenCrvsOptions } from './adapters/open-crvs.js';
export type { FieldChoice, Identifier, Individual, IndividualPage } from './adapters/open-spp-individuals.js';
export type { OpenSpp, OpenSppOptions } from './adapters/open-spp.js';
export type { RippleOptions } from './adapters/ripple.js';
export type { ServiceErrorCode } from './error.js';
export type { ServiceOptions } from './options.js';
export type { Service, TokenInfo } from './service.js';
