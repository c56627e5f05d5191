import type { Answers, Like } from '../report.js';

type Settled = { [Key in keyof Answers]: NonNullable<Answers[Key]> };

/** The simulator's answer to each question that `doctor --live` asks. */
export interface Behaviour extends Omit<Settled, 'tokenRequests' | 'scopes' | 'claims'> {
  tokenRequests: Record<keyof Answers['tokenRequests'], boolean>;
  /** Whether each is granted. A scope that is not listed is granted if UAE PASS documents it. */
  scopes: Map<string, boolean>;
  /** Without them, each person has the claims that they were given. */
  claims: Answers['claims'];
}

/** Where the report has no answer, the simulator keeps to its own guess. */
export function behaviourLike(like: Like = {}): Behaviour {
  return {
    tokenRequests: {
      multipart: like.tokenRequests?.multipart ?? true,
      'multipart-body': like.tokenRequests?.['multipart-body'] ?? true,
      form: like.tokenRequests?.form ?? true,
    },
    pkceAccepted: like.pkceAccepted ?? true,
    pkceEnforced: like.pkceEnforced ?? true,
    codeSingleUse: like.codeSingleUse ?? true,
    lateCode: like.lateCode ?? { status: 400, error: 'invalid_grant' },
    clientCheckedFirst: like.clientCheckedFirst ?? true,
    scopes: new Map(Object.entries(like.scopes ?? {}).map(([scope, granted]) => [scope, granted ?? true])),
    scopeRefused: like.scopeRefused ?? false,
    claims: like.claims ?? null,
    cancel: like.cancel ?? { error: 'access_denied', state: true },
    logoutReturns: like.logoutReturns ?? true,
    introspection: like.introspection ?? true,
    faceSameUuid: like.faceSameUuid ?? true,
  };
}
