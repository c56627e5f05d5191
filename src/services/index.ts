export { clientCredentials } from './dialects/client-credentials.js';
export { horus } from './dialects/horus.js';
export { openCrvs } from './dialects/open-crvs.js';
export { openSpp } from './dialects/open-spp.js';
export { ripple } from './dialects/ripple.js';
export { ServiceError } from './error.js';

export type { CallEvent } from '../base/call-event.js';
export type { ClientCredentialsOptions } from './dialects/client-credentials.js';
export type { OpenCrvsOptions } from './dialects/open-crvs.js';
export type { FieldChoice, Identifier, Individual, IndividualPage } from './dialects/open-spp-individuals.js';
export type { OpenSpp, OpenSppOptions } from './dialects/open-spp.js';
export type { RippleOptions } from './dialects/ripple.js';
export type { ServiceErrorCode } from './error.js';
export type { ServiceOptions } from './options.js';
export type { Service, TokenInfo } from './service.js';
