import type { Runtime } from '../../../middleware/setup/runtime.js';
import type { TokenRequest } from '../../../protocol/options.js';
import { type LiveReport, REPORT_VERSION } from '../../../simulator/report.js';
import { Calls } from './calls.js';

export type StepName = 'signIn' | 'styles' | 'pkce' | 'late' | 'face' | 'signOut' | 'cancel';

/** Somewhere that the person's browser must go. */
export interface Errand {
  step: StepName;
  url: string;
  /** The path that it should come back to. */
  returnPath: string;
  state?: string;
}

/** The query that the browser came back with, or the person's word that they skip it or were not sent back. */
export type Return = URLSearchParams | 'skipped' | 'stranded';

/** Part of the check, as straight-line code that yields each time that it needs the browser. */
export type Script<T = void> = AsyncGenerator<Errand, T, Return>;

/** One way of signing in. */
export interface Recipe {
  style: TokenRequest;
  pkce: boolean;
  scope: string;
}

export type Verdict =
  | 'worked'
  /** The token endpoint refused the request. */
  | 'refused'
  | 'client-refused'
  /** invalid_grant or 500, which a late code or a passing fault would also give. */
  | 'doubtful'
  /** An outage, or no reply. */
  | 'silent'
  | 'scope-refused'
  | 'authorize-refused'
  /** The person skipped or cancelled. */
  | 'stopped';

/** All that one check knows. It lives in memory until the command ends. */
export interface Run {
  runtime: Runtime;
  calls: Calls;
  introspect: boolean;
  wait: (ms: number) => Promise<unknown>;
  report: LiveReport;
  trials: (Recipe & { verdict: Verdict })[];
  /** What went wrong, for the person. Safe to publish. */
  notes: Set<string>;
}

export function createRun(runtime: Runtime, options: Pick<Run, 'introspect' | 'wait'>): Run {
  const report: LiveReport = {
    version: REPORT_VERSION,
    environment: runtime.settings.environment === 'staging' ? 'staging' : 'simulator',
    date: new Date().toISOString().slice(0, 10),
    tokenRequests: { multipart: null, 'multipart-body': null, form: null },
    pkceAccepted: null,
    pkceEnforced: null,
    codeSingleUse: null,
    lateCode: null,
    clientCheckedFirst: null,
    scopes: null,
    scopeRefused: null,
    claims: null,
    cancel: null,
    logoutReturns: null,
    introspection: null,
    faceSameUuid: null,
  };
  return { ...options, runtime, calls: new Calls(runtime), report, trials: [], notes: new Set() };
}

/** What the product itself would ask for. */
export async function configuredRecipe({ runtime: { client, settings } }: Run): Promise<Recipe> {
  const scope = new URL((await client.authorize()).url).searchParams.get('scope') ?? '';
  return { style: settings.tokenRequest, pkce: settings.pkce, scope };
}

/** A row of the table. `seen` is `null` when the question was not answered. */
export interface Finding {
  question: string;
  seen: string | null;
  /** The simulator does the same, with no switch set. */
  usual: boolean;
  setting?: string | false;
  note?: string | false;
}
