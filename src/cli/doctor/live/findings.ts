import { TOKEN_REQUESTS } from '../../../protocol/options.js';
import { callbackError } from '../../../protocol/replies.js';
import { hasUsualClaims } from '../../../simulator/uae-pass/claims.js';
import { generalScopeSetting } from '../scope-setting.js';
import type { Check } from './check.js';

/** What was seen, what the simulator does if that is not "yes", and the setting to change. */
type Row = [
  question: string,
  seen: boolean | string | null | undefined,
  usual?: string,
  setting?: string | false,
];

function rowsOf({ report, variant, faceScanned, asksAfterSignOut, runtime: { settings } }: Check): Row[] {
  const { tokenRequests, lateCode, cancel, claims, scopeRefused } = report;
  const granted = Object.values(report.scopes ?? [null]);
  const scopes = granted.includes(false)
    ? `no, ${scopeRefused ? 'refused' : 'left out'}`
    : granted.every(Boolean) || null;
  const style = !tokenRequests[settings.tokenRequest] && variant?.style;
  const pkce = report.pkceAccepted !== settings.pkce && `UAEPASS_PKCE=${String(!settings.pkce)}`;
  return [
    ...TOKEN_REQUESTS.map((one): Row => [
      `Takes a ${one} token request`,
      tokenRequests[one],
      'yes',
      one === style && `UAEPASS_TOKEN_REQUEST=${one}`,
    ]),
    ['Accepts PKCE', report.pkceAccepted, 'yes', pkce],
    ['Enforces PKCE', report.pkceEnforced],
    ['Takes a code only once', report.codeSingleUse],
    [
      'A late code gets',
      lateCode && `${lateCode.status} ${lateCode.error ?? 'and a token'}`,
      '400 invalid_grant',
    ],
    ['Checks the client before the code', report.clientCheckedFirst],
    ['Grants every scope asked for', scopes, 'yes', !!scopeRefused && generalScopeSetting(settings)],
    ['Sends the usual claims', claims && hasUsualClaims(claims)],
    [
      'A cancel sends',
      cancel && `${cancel.error}, ${cancel.state ? 'with' : 'no'} state`,
      'access_denied, with state',
    ],
    ['Comes back after sign-out', report.logoutReturns],
    ['Asks again after sign-out', asksAfterSignOut],
    ['Introspects a token', report.introspection],
    ['Scans the face, as you saw it', faceScanned],
    [
      'Same uuid under the face client',
      report.faceSameUuid,
      'yes',
      !report.faceSameUuid && 'UAEPASS_FACE_MATCH=emirates-id',
    ],
  ];
}

export function tableOf(
  check: Check,
): [question: string, seen: string, simulator?: string, setting?: string][] {
  return rowsOf(check).map(([question, seen, usual = 'yes', setting]) => {
    if (seen === null || seen === undefined) return [question, 'not answered'];
    const text = seen === true ? 'yes' : seen || 'no';
    return [question, text, text === usual ? 'same' : 'differs', setting || ''];
  });
}

export function notesOf({ report, notes, refusals }: Check): string[] {
  const { cancel, claims, lateCode } = report;
  const withheld = Object.keys(report.scopes ?? {})
    .filter((scope) => report.scopes?.[scope] === false)
    .join(' ');
  const types = Object.entries(claims ?? {}).map(([name, type]) => `${name} (${type})`);
  return [
    report.pkceEnforced === false && 'PKCE does not protect a stolen code here. Leaving it on does no harm.',
    report.codeSingleUse === false && 'A code works twice. Keep callback URLs out of every log.',
    lateCode?.error && lateCode.error !== 'invalid_grant' && 'A late code will be logged as a wrong setting.',
    report.clientCheckedFirst === false && 'Without --live, doctor will call a wrong secret right.',
    withheld && `${report.scopeRefused ? 'One or more of these was refused' : 'Not granted'}: ${withheld}.`,
    cancel &&
      callbackError(cancel.error).code !== 'cancelled' &&
      'A cancel will show the page for a failure.',
    report.logoutReturns === false && 'Ask UAE PASS to register the sign-out URL that doctor prints.',
    report.introspection === false && 'Ask UAE PASS to enable token validation. requireBearer() needs it.',
    report.faceSameUuid === false && 'With that face setting, visitors cannot confirm by face.',
    claims && `Claims: ${types.join(', ')}.`,
    ...notes,
    refusals.length > 0 && 'Some refusals do not count, because no correct request worked after them.',
  ].filter((note): note is string => !!note);
}

/** The table, the notes and the failures, as text for the terminal. */
export function summaryOf(check: Check): string {
  const rows = [['Question', 'Seen', 'Simulator', 'Setting'], ...tableOf(check)];
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const lines = rows.map((row) =>
    row
      .map((cell = '', column) => cell.padEnd(width(column)))
      .join('  ')
      .trimEnd(),
  );
  const notes = notesOf(check).map((note) => `- ${note}`);
  return [...lines, '', ...notes, ...[...check.failures].map((text) => `\nFAIL  ${text}`)].join('\n');
}
