export interface UseCase {
  id: string;
  automatic: boolean;
  manual: boolean;
  signUp: boolean;
  minLevel?: 'SOP2';
}

/** UAE PASS's seven standard use cases. A real service has one. */
export const USE_CASES: readonly UseCase[] = [
  { id: '1.1.1', automatic: true, manual: false, signUp: false, minLevel: 'SOP2' },
  { id: '1.1.2', automatic: false, manual: true, signUp: false },
  { id: '1.1.3', automatic: true, manual: true, signUp: false },
  { id: '1.2.1', automatic: true, manual: false, signUp: true },
  { id: '1.2.2', automatic: false, manual: true, signUp: true },
  { id: '1.2.3', automatic: true, manual: true, signUp: true },
  { id: '1.3.1', automatic: false, manual: false, signUp: true },
];
