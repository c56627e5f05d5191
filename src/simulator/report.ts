import { z } from 'zod';

/** Raise it with any change to the keys below, and go on reading the older ones. */
const REPORT_VERSION = 1;

/** Neither has room for a token, an Emirates ID, a mobile number or an email address. */
export const ERROR_NAME = /^[A-Za-z_ .-]{1,40}$/;
export const CLAIM_NAME = /^(?!(.*\d){3})[A-Za-z][\w:./-]{0,63}$/;

const CLAIM_TYPES = ['string', 'number', 'boolean', 'array', 'object', 'null'] as const;
export type ClaimType = (typeof CLAIM_TYPES)[number];

export function claimTypeOf(value: unknown): ClaimType {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : (typeof value as ClaimType);
}

const yesOrNo = z.boolean().nullable();
const error = z.string().regex(ERROR_NAME);
const tokenRequests = z.strictObject({ multipart: yesOrNo, 'multipart-body': yesOrNo, form: yesOrNo });

const answers = z.strictObject({
  tokenRequests,
  pkceAccepted: yesOrNo,
  /** A wrong or missing verifier is refused. */
  pkceEnforced: yesOrNo,
  codeSingleUse: yesOrNo,
  /** The reply to a code that is past its 10 seconds. 200 means that it was taken. */
  lateCode: z
    .strictObject({
      status: z.int().refine((status) => status === 200 || (status >= 400 && status < 600), 'Not a status'),
      error: error.optional(),
    })
    .nullable(),
  clientCheckedFirst: yesOrNo,
  /** Each scope that was asked for, and whether it was granted. */
  scopes: z.record(z.string().min(1), yesOrNo).nullable(),
  /** Asking for a scope that is not granted stops the sign-in. Otherwise the scope is left out. */
  scopeRefused: yesOrNo,
  claims: z.record(z.string().regex(CLAIM_NAME), z.enum(CLAIM_TYPES)).nullable(),
  cancel: z.strictObject({ error, state: z.boolean() }).nullable(),
  logoutReturns: yesOrNo,
  introspection: yesOrNo,
  faceSameUuid: yesOrNo,
});

const report = z.strictObject({
  version: z.literal(REPORT_VERSION),
  environment: z.enum(['staging', 'simulator']),
  date: z.iso.date(),
  ...answers.shape,
});

const switches = answers
  .extend({ tokenRequests: tokenRequests.partial().nullable() })
  .partial()
  .refine((given) => Object.keys(given).length > 0, 'It holds no answer');

/** `null` is "not answered". */
export type Answers = z.infer<typeof answers>;

/** What `doctor --live --report` writes. */
export type LiveReport = z.infer<typeof report>;

/** A whole report, or some of its answers. */
export type Like = z.infer<typeof switches>;

/** Today's report, with nothing answered yet. */
export function emptyReport(environment: LiveReport['environment']): LiveReport {
  return report.parse({
    version: REPORT_VERSION,
    environment,
    date: new Date().toISOString().slice(0, 10),
    ...Object.fromEntries(Object.keys(answers.shape).map((key) => [key, null])),
    tokenRequests: { multipart: null, 'multipart-body': null, form: null },
  });
}

/** Whatever has a version must be a whole report. Throws a `TypeError` that gives the reason. */
export function readLike(like: unknown): Like {
  if (typeof like === 'string')
    throw new TypeError('like takes the parsed report, not its path or its text.');
  const { version } = { ...(like as { version?: unknown }) };
  if (typeof version === 'number' && version > REPORT_VERSION) {
    throw new TypeError(
      `The report is of version ${version}, newer than this package reads (${REPORT_VERSION}). Upgrade express-uaepass.`,
    );
  }
  const result = (version === undefined ? switches : report).safeParse(like);
  if (result.success) return result.data;
  throw new TypeError(`The report is damaged:\n${z.prettifyError(result.error)}`);
}
