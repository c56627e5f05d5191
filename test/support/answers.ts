export const GENERAL = 'urn:uae:digitalid:profile:general';
export const VISITOR_SCOPES = [`${GENERAL}:profileType`, `${GENERAL}:unifiedId`];

const scopes = (granted) => ({
  [GENERAL]: true,
  ...Object.fromEntries(VISITOR_SCOPES.map((name) => [name, granted])),
});
const styles = (multipart, body, form) => ({ tokenRequests: { multipart, 'multipart-body': body, form } });

/** What the simulator does with no switch set, but for the claims. */
export const USUAL = {
  ...styles(true, true, true),
  pkceAccepted: true,
  pkceEnforced: true,
  codeSingleUse: true,
  lateCode: { status: 400, error: 'invalid_grant' },
  clientCheckedFirst: true,
  scopes: scopes(true),
  scopeRefused: false,
  cancel: { error: 'access_denied', state: true },
  logoutReturns: true,
  introspection: true,
  faceSameUuid: true,
};

/** Each other way that UAE PASS might go: its name, its switches, and the one setting that the product then needs. */
export const OTHER_ANSWERS = [
  ['only multipart works', styles(true, false, false)],
  ['only multipart-body works', styles(false, true, false), 'UAEPASS_TOKEN_REQUEST=multipart-body'],
  ['only form works', styles(false, false, true), 'UAEPASS_TOKEN_REQUEST=form'],
  ['PKCE is refused', { pkceAccepted: false, pkceEnforced: null }, 'UAEPASS_PKCE=false'],
  ['PKCE is not enforced', { pkceEnforced: false }],
  ['a code works twice', { codeSingleUse: false }],
  ['a late code is taken', { lateCode: { status: 200 } }],
  ['a late code gets another error', { lateCode: { status: 400, error: 'code_expired' } }],
  ['the code is checked before the client', { clientCheckedFirst: false }],
  ['the visitor scopes are left out', { scopes: scopes(false) }],
  [
    'the visitor scopes are refused',
    { scopes: scopes(false), scopeRefused: true },
    `UAEPASS_SCOPE=${GENERAL}`,
  ],
  [
    'the claims differ',
    {
      claims: {
        uuid: 'string',
        userType: 'string',
        idn: 'number',
        unifiedId: 'number',
        dob: 'string',
        amr: 'string',
        acr: 'array',
        spuuid: 'null',
        address: 'object',
        active: 'boolean',
      },
    },
  ],
  ['few claims are sent', { claims: { uuid: 'string', userType: 'string', idn: 'string' } }],
  ['a cancel has no state', { cancel: { error: 'cancelledOnApp', state: false } }],
  ['a cancel is invalid_request', { cancel: { error: 'invalid_request', state: true } }],
  ['a cancel has an unknown name', { cancel: { error: 'user_left', state: true } }],
  ['sign-out does not come back', { logoutReturns: false }],
  ['introspection is off', { introspection: false }],
  ['uuid differs under the face client', { faceSameUuid: false }, 'UAEPASS_FACE_MATCH=emirates-id'],
];
