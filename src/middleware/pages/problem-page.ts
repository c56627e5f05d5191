import { otherLanguage } from '../../html/page.js';
import type { ErrorCode, UaePassError } from '../../protocol/error.js';
import { isUnder, safeReturnTo } from '../http/return-to.js';
import type { Messages } from '../messages/index.js';
import { referenceOf } from '../request/events.js';
import { languageOf } from '../request/language.js';
import { loginPath } from '../request/urls.js';
import type { RequestState } from '../request/request-state.js';
import type { PageAction, ProblemPage } from '../setup/page.js';
import type { Runtime } from '../setup/runtime.js';

/** A topic has two strings, such as `cancelledTitle` and `cancelledMessage`. */
type TopicOf<Key> = Key extends `${infer Topic}Message` ? Topic : never;
type Topic = Exclude<TopicOf<keyof Messages>, 'giveUp' | 'readOnly'>;
/** What the person is offered, besides the home page. */
type NextStep = 'tryAgain' | 'loadAgain' | 'signIn' | 'goBack' | 'signOutOfUaePass';

// Someone who is refused is offered sign-out: with their UAE PASS session alive, trying again would loop.
const PAGES: Record<ErrorCode, [Topic, NextStep | undefined]> = {
  invalid_settings: ['failure', undefined],
  internal_error: ['failure', 'tryAgain'],
  hook_timeout: ['outage', 'tryAgain'],
  insecure_request: ['proxy', undefined],
  session_unusable: ['failure', 'tryAgain'],
  session_not_kept: ['expired', 'tryAgain'],
  store_unavailable: ['outage', 'tryAgain'],
  store_full: ['outage', 'tryAgain'],
  provider_timeout: ['unavailable', 'tryAgain'],
  provider_unavailable: ['unavailable', 'tryAgain'],
  provider_bad_reply: ['unavailable', 'tryAgain'],
  client_rejected: ['failure', 'tryAgain'],
  request_rejected: ['failure', 'tryAgain'],
  code_rejected: ['expired', 'tryAgain'],
  profile_invalid: ['failure', 'signOutOfUaePass'],
  cancelled: ['cancelled', 'tryAgain'],
  attempt_expired: ['expired', 'tryAgain'],
  invalid_callback: ['failure', 'tryAgain'],
  sign_in_required: ['signInRequired', 'signIn'],
  return_to_dropped: ['failure', 'tryAgain'],
  level_too_low: ['level', 'signOutOfUaePass'],
  visitors_not_allowed: ['visitors', 'signOutOfUaePass'],
  nationals_only: ['nationals', 'signOutOfUaePass'],
  not_registered: ['notRegistered', 'signOutOfUaePass'],
  account_taken: ['accountTaken', 'signOutOfUaePass'],
  already_linked: ['alreadyLinked', 'signIn'],
  link_expired: ['linkExpired', 'signIn'],
  invalid_form: ['linkRefused', 'tryAgain'],
  wrong_credentials: ['linkRefused', 'tryAgain'],
  too_many_guesses: ['linkRefused', 'tryAgain'],
  face_not_eligible: ['faceNotEligible', 'signOutOfUaePass'],
  face_cancelled: ['faceCancelled', 'goBack'],
  face_failed: ['faceFailed', 'tryAgain'],
  face_mismatch: ['faceMismatch', 'goBack'],
  confirmation_expired: ['confirmationExpired', undefined],
  invalid_token: ['failure', 'tryAgain'],
  insufficient_scope: ['failure', undefined],
  cross_site_request: ['crossSite', undefined],
  navigation_required: ['signInRequired', 'signIn'],
  method_not_allowed: ['crossSite', undefined],
  rate_limited: ['busy', 'tryAgain'],
  bad_path: ['badPath', undefined],
  form_not_saved: ['formNotSaved', 'signIn'],
  upstream_unavailable: ['upstreamUnavailable', 'loadAgain'],
  upstream_timeout: ['upstreamTimeout', 'loadAgain'],
  invalid_document: ['failure', undefined],
  invalid_job: ['failure', undefined],
  signing_refused: ['failure', 'tryAgain'],
  signing_not_eligible: ['signingNotEligible', 'signOutOfUaePass'],
};

export function problemText(code: ErrorCode, text: Messages): { title: string; message: string } {
  return topicText(PAGES[code][0], text);
}

function topicText(topic: Topic, text: Messages): { title: string; message: string } {
  return { title: text[`${topic}Title`], message: text[`${topic}Message`] };
}

export function problemPage(request: RequestState, error: UaePassError): ProblemPage {
  const { runtime } = request;
  const language = languageOf(request);
  const other = otherLanguage(language);
  const text = runtime.messages[language];
  const [topic, step] = PAGES[error.code];
  const reference = referenceOf(request);
  const retry = request.retry ?? loginPath(runtime);

  // The person asked to sign out everywhere, and must not be left to think that it was done.
  const othersRemain =
    error.code === 'sign_in_required' && retry === `${runtime.paths.auth}/logout-everywhere`;

  const actions = [
    step && actionFor(runtime, text, { step, retry }),
    othersRemain && actionFor(runtime, text, { step: 'signOutOfUaePass', retry }),
    // With a form to go back to, they may have another account, or want a new one.
    error.code === 'account_taken' && request.retry && actionFor(runtime, text, { step: 'tryAgain', retry }),
    { label: text.goHome, href: `${runtime.basePath}/`, method: 'get' } as const,
  ].filter((action) => !!action);

  // The other language is a URL of its own, because a callback or a POST cannot be loaded again.
  const again = new URLSearchParams({
    reason: error.code,
    reference,
    retry: request.retry ?? '',
    lang: other,
  });
  const details = `${error.code}: ${error.message} ${error.hint}`;
  return {
    language,
    ...topicText(othersRemain ? 'othersNotSignedOut' : topic, text),
    actions,
    reference: { label: text.reference, value: reference },
    translation: {
      language: other,
      label: runtime.messages[other].languageName,
      href: `${runtime.paths.auth}/problem?${again.toString()}`,
    },
    diagnosis:
      runtime.settings.environment === 'production'
        ? undefined
        : { label: text.forDevelopers, value: details },
  };
}

/** A button that signs out says so, and one that says "sign in" does that, whatever `retry` a link has supplied. */
function actionFor(
  runtime: Runtime,
  text: Messages,
  { step, retry }: { step: NextStep; retry: string },
): PageAction | undefined {
  const logout = `${runtime.paths.auth}/logout`;
  if (step === 'signOutOfUaePass') return { label: text[step], href: logout, method: 'post' };
  if (step === 'signIn') {
    const login = loginPath(runtime);
    const { signInPage } = runtime;
    if (signInPage && retry.startsWith(signInPage))
      return { label: text.goToSignIn, href: retry, method: 'get' };
    const href = isUnder(retry, login) ? retry : login;
    return { label: text.signIn, href, method: 'get', uaePassButton: true };
  }
  if (step === 'loadAgain') {
    // The sign-in is not at fault, so this goes straight to where signing in would have led.
    const returnTo = URL.parse(retry, runtime.origin)?.searchParams.get('returnTo');
    const href = safeReturnTo(returnTo, runtime.basePath, runtime.redirectRules);
    return href ? { label: text.tryAgain, href, method: 'get' } : undefined;
  }
  if (retry === logout) return { label: text.signOut, href: retry, method: 'post' };
  if (retry === `${logout}-everywhere`) return { label: text.signOutEverywhere, href: retry, method: 'post' };
  return { label: text[step], href: retry, method: 'get' };
}
