export const ENVIRONMENTS = ['simulator', 'staging', 'production'] as const;
export type Environment = (typeof ENVIRONMENTS)[number];

/** The published trial client. Its secret is the same word, and it takes any redirect URI. */
export const TRIAL_CLIENT = 'sandbox_stage';

/** The documented origin of each environment, then the one that its pages forward the browser to. */
export const ORIGINS = {
  simulator: [],
  staging: ['https://stg-id.uaepass.ae', 'https://stg-ids.uaepass.ae'],
  production: ['https://id.uaepass.ae', 'https://ids.uaepass.ae'],
} as const satisfies Record<Environment, readonly string[]>;

export const SCOPES = {
  general: 'urn:uae:digitalid:profile:general',
  profileType: 'urn:uae:digitalid:profile:general:profileType',
  unifiedId: 'urn:uae:digitalid:profile:general:unifiedId',
} as const;
