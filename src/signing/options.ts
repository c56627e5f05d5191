import { z } from 'zod';
import { oneOf, text, wholeNumber } from '../base/setting-checks.js';
import {
  checked,
  type ProviderOptions,
  providerProblems,
  providerShape,
  withProviderDefaults,
} from '../protocol/options.js';
import type { User } from '../protocol/user.js';

export interface SigningOptions extends Pick<
  ProviderOptions,
  'environment' | 'clientId' | 'clientSecret' | 'providerUrl' | 'fetch'
> {
  /** The limit on each call to UAE PASS, with its upload or download. Default 60000. */
  timeoutMs?: number;
  /** Has UAE PASS add long-term validation to each signed file. Default true. */
  longTerm?: boolean;
}

/** Where the signature is drawn, in points (1/72 inch) from the bottom left corner of the page. */
export interface SignatureBox {
  /** Counted from 1. Default `'last'`. */
  page?: number | 'last';
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface SigningRequest {
  /** Not encrypted, and 20 MB at most. */
  pdf: Uint8Array;
  /** The person who must sign, such as `req.uaePass.user`. */
  signer: Pick<User, 'level' | 'emiratesId'>;
  /** Where UAE PASS sends the browser afterwards. */
  returnUrl: string;
  /** The name that the person sees. Default `document.pdf`. */
  fileName?: string;
  /** The language of UAE PASS's pages. Default `en`. */
  language?: 'en' | 'ar';
  /** Without a box, the signature is not drawn on any page. */
  box?: SignatureBox;
  /** Refuses a person who cannot make a qualified signature, which needs SOP3. Default false. */
  qualified?: boolean;
}

const yesOrNo = z.boolean('must be true or false');

const optionsSchema = z.strictObject({
  environment: providerShape.environment,
  clientId: providerShape.clientId,
  clientSecret: providerShape.clientSecret,
  providerUrl: providerShape.providerUrl,
  fetch: providerShape.fetch,
  timeoutMs: wholeNumber(1, 600_000).default(60_000),
  longTerm: yesOrNo.default(true),
});

export type SigningSettings = z.output<typeof optionsSchema> &
  Required<Pick<SigningOptions, 'clientId' | 'clientSecret' | 'providerUrl'>>;

/** Throws `invalid_settings`, which lists every fault. */
export function readSigningOptions(options: SigningOptions): SigningSettings {
  return withProviderDefaults(checked(optionsSchema, options, providerProblems({ ...options })));
}

/** No page of a PDF is wider or taller than this. */
const MAX_POINTS = 14_400;

function points(min: number): z.ZodNumber {
  const message = `must be a number of points from ${min} to ${MAX_POINTS}`;
  return z.number(message).min(min, message).max(MAX_POINTS, message);
}

function isWebUrl(value: string): boolean {
  const url = URL.parse(value);
  return !!url && /^https?:$/.test(url.protocol) && !url.username && !url.password && !value.includes('#');
}

const requestSchema = z.strictObject({
  // These two have error codes of their own.
  pdf: z.unknown().optional(),
  signer: z.unknown().optional(),
  returnUrl: text.refine(isWebUrl, 'must be a whole http:// or https:// URL with no credentials or fragment'),
  fileName: text.max(255, 'must have 255 characters at most').default('document.pdf'),
  language: oneOf(['en', 'ar']).default('en'),
  box: z
    .strictObject({
      page: z
        .union([z.literal('last'), wholeNumber(1, 1_000_000)], "must be a page number from 1, or 'last'")
        .default('last'),
      x: points(0),
      y: points(0),
      width: points(1),
      height: points(1),
    })
    .optional(),
  qualified: yesOrNo.default(false),
});

export type CheckedRequest = z.output<typeof requestSchema>;

/** Throws `invalid_settings`, which lists every fault. */
export function readRequest(request: SigningRequest): CheckedRequest {
  return checked(requestSchema, request);
}
