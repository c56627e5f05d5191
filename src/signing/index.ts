export { signingClient } from './client.js';
export { UaePassError } from '../protocol/error.js';

export type { RejectionReason } from './check/rejection.js';
export type { SigningClient, SigningResult } from './client.js';
export type { SigningJob } from './job.js';
export type { SignatureBox, SigningOptions, SigningRequest } from './options.js';
