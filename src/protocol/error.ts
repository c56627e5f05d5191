import type { SettingProblem } from '../base/setting-checks.js';

/** Every stable error code, with its HTTP status and what a developer should know or change. */
const ERRORS = {
  invalid_settings: [500, 'Correct each setting listed.'],
  internal_error: [500, 'See the cause. Nobody was let in.'],
  hook_timeout: [503, 'Make the hook settle sooner, or raise hookTimeoutMs. Nobody was let in.'],
  insecure_request: [
    500,
    "The base URL is HTTPS but the request looks like HTTP, so no Secure cookie can be set. Have the proxy send X-Forwarded-Proto, and set TRUST_PROXY (in your own app: app.set('trust proxy', ...)).",
  ],
  session_unusable: [
    500,
    "Mount your own express-session once, for every path, before uaePass(), with a cookie that has sameSite 'lax' and path '/'. Check that its store is connected. Mount any other kind of session after uaePass().",
  ],
  session_not_kept: [
    400,
    'The browser keeps coming back without its session. With several processes, give each the same secret and one shared store (SESSION_POSTGRES_URL or REDIS_URL). With your own session, check the domain and path of its cookie.',
  ],
  store_unavailable: [
    503,
    'Check that the session store is running, is reachable and takes writes (SESSION_POSTGRES_URL or REDIS_URL).',
  ],
  store_full: [503, 'Raise maxSessions (MAX_SESSIONS), or keep sessions in PostgreSQL or Redis.'],
  provider_timeout: [
    503,
    'Check the route to UAE PASS (HTTPS_PROXY), or raise timeoutMs (for sign-in, UAEPASS_TIMEOUT_MS).',
  ],
  provider_unavailable: [503, 'Check the route to UAE PASS: DNS, firewall, HTTPS_PROXY and certificates.'],
  provider_bad_reply: [503, 'Check providerUrl (UAEPASS_URL), and any proxy that answers in its place.'],
  client_rejected: [503, 'Check the client id and secret, and that they were issued for this environment.'],
  request_rejected: [
    503,
    'Try another tokenRequest style (UAEPASS_TOKEN_REQUEST), or ask only for a scope that the client is approved for (UAEPASS_SCOPE).',
  ],
  code_rejected: [
    400,
    'A code works once, for 10 seconds. If this always happens, check the registered redirect URI, or try pkce: false (UAEPASS_PKCE).',
  ],
  profile_invalid: [403, 'Ask UAE PASS to release uuid and userType to this client.'],
  cancelled: [
    400,
    'Nothing to change: the person stopped at UAE PASS. If every sign-in ends so, try pkce: false (UAEPASS_PKCE).',
  ],
  attempt_expired: [400, 'The attempt was too old or already used, or its cookie was blocked or damaged.'],
  invalid_callback: [
    400,
    'A callback needs one state, and one code or error. client.signIn() needs a code, and its codeVerifier unless pkce is false.',
  ],
  sign_in_required: [401, 'Send the browser to the login route: /auth/login, unless authPath is set.'],
  return_to_dropped: [400, 'A link is kept up to 2,000 characters. The person lands on afterSignIn instead.'],
  level_too_low: [403, 'The account level is below minLevel, or too low to show that it is no visitor.'],
  visitors_not_allowed: [403, 'The person is a visitor and visitors is false.'],
  nationals_only: [403, 'nationalsOnly needs a verified account (SOP2 or above) with nationality ARE.'],
  not_registered: [403, 'onSignIn returned false or null, or the person has no account and no way to one.'],
  account_taken: [409, 'accounts.link gave false. Only you can tell whose account it is, and unlink it.'],
  already_linked: [
    409,
    'The person was linked to another account meanwhile. Signing in again opens that one.',
  ],
  link_expired: [
    400,
    'A pending person lasts 10 minutes, in one browser, and is used once. Several processes need a shared store: postgres or redisUrl.',
  ],
  invalid_form: [400, 'Send one account from the list, or one username and one password.'],
  wrong_credentials: [400, 'Nothing to change: accounts.verify gave no account.'],
  too_many_guesses: [
    429,
    'A person has ten wrong guesses an hour, and accounts.verify may throw for them 30 times in ten minutes.',
  ],
  face_not_eligible: [403, 'Face confirmation needs SOP2 or above, with an Emirates ID, mobile or email.'],
  face_cancelled: [400, 'Nothing to change: the person stopped the face check.'],
  face_failed: [403, 'UAE PASS did not accept the face. If this always happens, check the face client.'],
  face_mismatch: [
    403,
    'The person who came back from UAE PASS is not the person signed in. If every face check ends so, try faceMatch (UAEPASS_FACE_MATCH).',
  ],
  confirmation_expired: [
    403,
    'The person has 5 minutes at UAE PASS. A passed check then works once, within 60 s, for one action in one session.',
  ],
  invalid_token: [401, 'Send a live UAE PASS access token that a listed client obtained for a person.'],
  insufficient_scope: [403, 'Ask for the required scope when the person signs in.'],
  cross_site_request: [
    403,
    "Post from a page of this site, or list its origin in trustedOrigins. Prefer Referrer-Policy 'same-origin' to 'no-referrer'.",
  ],
  navigation_required: [401, 'Open this URL as a page; a background request cannot sign in.'],
  method_not_allowed: [405, 'See the Allow header.'],
  rate_limited: [
    429,
    'If many people share the address, raise rateLimit (RATE_LIMIT) and check TRUST_PROXY.',
  ],
  bad_path: [
    400,
    'The path has a dot segment, which servers read in different ways. Link to the plain path.',
  ],
  form_not_saved: [401, 'The session had ended when the form was posted, so the app did not receive it.'],
  upstream_unavailable: [502, 'Check that the app is running at GATEWAY_UPSTREAM.'],
  upstream_timeout: [504, 'The app at GATEWAY_UPSTREAM took the request and sent no reply. See its log.'],
  invalid_document: [400, 'Give a PDF file of 20 MB at most.'],
  invalid_job: [400, 'Give the job exactly as start() returned it.'],
  signing_refused: [
    503,
    'Check that the client is approved for signing and for long-term validation, and that the PDF opens in a reader.',
  ],
  signing_not_eligible: [
    403,
    'Signing needs SOP2 or above and an Emirates ID. A qualified signature needs SOP3.',
  ],
} as const satisfies Record<string, readonly [number, string]>;

export type ErrorCode = keyof typeof ERRORS;

export function isErrorCode(value: unknown): value is ErrorCode {
  return typeof value === 'string' && Object.hasOwn(ERRORS, value);
}

/**
 * Branch on `code`. `message` and `hint` are for developers, and hold no token, secret or personal data.
 *
 * @example
 * if (error instanceof UaePassError && error.code === 'cancelled') res.redirect('/');
 */
export class UaePassError extends Error {
  override readonly name = 'UaePassError';
  readonly code: ErrorCode;
  /** The HTTP status to answer with. */
  readonly status: number;
  /** What to change. */
  readonly hint: string;
  /** For `invalid_settings`: everything that is wrong. */
  readonly problems: readonly SettingProblem[];

  constructor(
    code: ErrorCode,
    message: string,
    options: ErrorOptions & { problems?: SettingProblem[] } = {},
  ) {
    super(message, options);
    this.code = code;
    [this.status, this.hint] = ERRORS[code];
    this.problems = options.problems ?? [];
  }
}
