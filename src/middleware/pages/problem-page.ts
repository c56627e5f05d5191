import type { ErrorCode, UaePassError } from '../../protocol/error.js';
import { isUnder } from '../http/return-to.js';
import type { Messages } from '../messages/index.js';
import { referenceOf } from '../request/events.js';
import { languageOf } from '../request/language.js';
import { loginPath } from '../request/urls.js';
import type { RequestState } from '../request/request-state.js';
import type { PageAction, ProblemPage } from '../setup/page.js';
import type { Runtime } from '../setup/runtime.js';
import { otherLanguage } from './built-in-page.js';

type TopicOf<Key> = Key extends `${infer Topic}Title` ? Topic : never;
type Way = 'tryAgain' | 'signIn' | 'goBack' | 'signOutOfUaePass' | undefined;

// Someone who is refused is offered sign-out: with their UAE PASS session alive, trying again would loop.
const PAGES: Record<ErrorCode, [TopicOf<keyof Messages>, Way]> = {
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
  bad_path: ['failure', undefined],
  form_not_saved: ['signInRequired', 'signIn'],
  upstream_unavailable: ['outage', 'tryAgain'],
  upstream_timeout: ['outage', 'tryAgain'],
  invalid_document: ['failure', undefined],
  invalid_job: ['failure', undefined],
  signing_not_eligible: ['level', 'signOutOfUaePass'],
};

export function problemPage(request: RequestState, error: UaePassError): ProblemPage {
  const { runtime } = request;
  const language = languageOf(request);
  const other = otherLanguage(language);
  const text = runtime.messages[language];
  const [topic, way] = PAGES[error.code];
  const reference = referenceOf(request);
  const retry = request.retry ?? loginPath(runtime);

  const actions: PageAction[] = [{ label: text.goHome, href: `${runtime.basePath}/`, method: 'get' }];
  // With a form to go back to, they may have another account, or want a new one.
  if (error.code === 'account_taken' && request.retry) {
    actions.unshift(actionFor(runtime, text, { way: 'tryAgain', retry }));
  }
  if (way) actions.unshift(actionFor(runtime, text, { way, retry }));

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
    title: text[`${topic}Title`],
    message: text[`${topic}Message`],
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
  { way, retry }: { way: Way & {}; retry: string },
): PageAction {
  const logout = `${runtime.paths.auth}/logout`;
  if (way === 'signOutOfUaePass') return { label: text[way], href: logout, method: 'post' };
  if (way === 'signIn') {
    const login = loginPath(runtime);
    const { signInPage } = runtime;
    if (signInPage && retry.startsWith(signInPage))
      return { label: text.goToSignIn, href: retry, method: 'get' };
    return { label: text.signIn, href: isUnder(retry, login) ? retry : login, method: 'get' };
  }
  if (retry === logout) return { label: text.signOut, href: retry, method: 'post' };
  if (retry === `${logout}-everywhere`) return { label: text.signOutEverywhere, href: retry, method: 'post' };
  return { label: text[way], href: retry, method: 'get' };
}
