import { TOKEN_REQUESTS } from '../../../protocol/options.js';
import { callbackError } from '../../../protocol/replies.js';
import { type Behaviour, behaviourLike } from '../../../simulator/uae-pass/behaviour.js';
import { generalScopeSetting } from '../scope-setting.js';
import { claimsFinding } from './claims.js';
import type { Finding, Run } from './run.js';

type YesOrNoKey = { [Key in keyof Behaviour]: Behaviour[Key] extends boolean ? Key : never }[keyof Behaviour];

const NO_SETTING = 'No setting mends this: please send us the report.';

export function findingsOf(run: Run): Finding[] {
  const { report, runtime } = run;
  const { tokenRequest, pkce } = runtime.settings;
  const simulator = behaviourLike();
  const working = TOKEN_REQUESTS.find((style) => report.tokenRequests[style]);
  const afterSignOut = new URL(runtime.logoutUrl).searchParams.get('redirect_uri') ?? '';
  const yesOrNo = (question: string, answer: boolean | null, usual: boolean, ifNo?: string): Finding => ({
    question,
    seen: answer === null ? null : answer ? 'yes' : 'no',
    usual: answer === usual,
    note: answer === false && ifNo,
  });
  const ask = (key: YesOrNoKey, question: string, ifNo?: string): Finding =>
    yesOrNo(question, report[key], simulator[key], ifNo);

  return [
    ...TOKEN_REQUESTS.map((style) => ({
      ...yesOrNo(
        `Takes a ${style} token request`,
        report.tokenRequests[style],
        simulator.tokenRequests[style],
      ),
      setting: style === working && !report.tokenRequests[tokenRequest] && `UAEPASS_TOKEN_REQUEST=${style}`,
    })),
    {
      ...ask('pkceAccepted', 'Accepts PKCE'),
      setting: report.pkceAccepted !== pkce && `UAEPASS_PKCE=${String(!pkce)}`,
    },
    ask(
      'pkceEnforced',
      'Enforces PKCE',
      'PKCE is not enforced, so it does not protect a stolen code. Leaving it on does no harm.',
    ),
    ask(
      'codeSingleUse',
      'Takes a code only once',
      'A code works twice. Keep callback URLs out of every log, and tell UAE PASS.',
    ),
    lateCode(run),
    ask(
      'clientCheckedFirst',
      'Checks the client before the code',
      'Plain doctor will call a wrong secret right. Only a sign-in proves one.',
    ),
    scopes(run),
    claimsFinding(run),
    cancel(run),
    ask(
      'logoutReturns',
      'Comes back after sign-out',
      `Ask UAE PASS to register ${afterSignOut} for sign-out. People are signed out of your app even so.`,
    ),
    ask(
      'introspection',
      'Introspects a token',
      'Ask UAE PASS to enable token validation for this client. Until then requireBearer() lets nobody in.',
    ),
    ask(
      'faceSameUuid',
      'Same uuid under the face client',
      'Set UAEPASS_FACE_MATCH=emirates-id and note that visitors, who have none, then cannot confirm by face.',
    ),
  ];
}

function lateCode({ report: { lateCode } }: Run): Finding {
  const usual = behaviourLike().lateCode;
  return {
    question: 'A late code gets',
    seen:
      lateCode && (lateCode.status === 200 ? 'a token' : `${lateCode.status} ${lateCode.error ?? ''}`.trim()),
    usual: lateCode?.status === usual.status && lateCode.error === usual.error,
    note:
      lateCode?.status !== 200 &&
      lateCode?.error !== usual.error &&
      'A late code will be logged as a fault in your settings. The person can try again.',
  };
}

function scopes({ report, runtime }: Run): Finding {
  const all = Object.entries(report.scopes ?? {});
  const named = (granted: boolean): string[] =>
    all.filter(([, one]) => one === granted).map(([name]) => name);
  const withheld = named(false);
  const unanswered = withheld.length === 0 && named(true).length < Math.max(all.length, 1);
  return {
    question: 'Grants every scope asked for',
    seen: unanswered
      ? null
      : withheld.length === 0
        ? 'yes'
        : report.scopeRefused
          ? 'no, refused'
          : 'no, left out',
    usual: withheld.length === 0,
    setting: !!report.scopeRefused && generalScopeSetting(runtime.settings),
    note:
      withheld.length > 0 &&
      `Not granted: ${withheld.join(' ')}. If you need them, ask UAE PASS to approve them.`,
  };
}

function cancel({ report: { cancel } }: Run): Finding {
  const usual = behaviourLike().cancel;
  const known = !cancel || callbackError(cancel.error).code === 'cancelled';
  return {
    question: 'A cancel sends',
    seen: cancel && `${cancel.error}, ${cancel.state ? 'with' : 'no'} state`,
    usual: cancel?.error === usual.error && cancel.state === usual.state,
    note: !known && `A person who cancels will see the page for a failure. ${NO_SETTING}`,
  };
}
