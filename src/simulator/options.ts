import { isIPv6 } from 'node:net';
import { z } from 'zod';
import { PEOPLE, type SimulatorPerson } from './people.js';
import { type Like, readLike } from './report.js';

export interface SimulatorClient {
  id: string;
  secret: string;
  /** Matched exactly, and may have a mobile app's own scheme. Without the list, any URI is accepted. */
  redirectUris?: string[];
  /** A face confirmation client. */
  face?: boolean;
}

export interface SimulatorOptions {
  /** A free one by default. */
  port?: number;
  /** The address to listen on. Default `127.0.0.1`. Whoever can reach it can sign in as anyone. */
  host?: string;
  /** Replaces the built-in clients. */
  clients?: SimulatorClient[];
  /** Replaces the built-in people. The key is what `signIn()` takes. */
  people?: Record<string, SimulatorPerson>;
  /** How long the `slow` fault holds the token reply. Default 8000, which is past the default time limit. */
  slowMs?: number;
  /** A parsed report from `doctor --live`, or some of its answers. The simulator then behaves as they say. */
  like?: Like;
}

export type CheckedOptions = Required<Omit<SimulatorOptions, 'like'>> & Pick<SimulatorOptions, 'like'>;

export const CLIENTS = {
  web: { id: 'simulator_web', secret: 'simulator_web_secret' },
  face: { id: 'simulator_face', secret: 'simulator_face_secret', face: true },
  mobile: { id: 'simulator_mobile', secret: 'simulator_mobile_secret' },
  trial: { id: 'sandbox_stage', secret: 'sandbox_stage' },
} as const satisfies Record<string, SimulatorClient>;

const client = z.strictObject({
  id: z.string().min(1),
  secret: z.string().min(1),
  redirectUris: z.array(z.string().refine((uri) => URL.canParse(uri), 'Invalid URL')).optional(),
  face: z.boolean().optional(),
});

const schema = z.strictObject({
  port: z.int().min(0).max(65_535).default(0),
  // Node would take an empty one for every address.
  host: z
    .string()
    .regex(/^[\w.:-]+$/, 'Give an address or a name with no port, such as 0.0.0.0')
    .refine((host) => !host.includes(':') || isIPv6(host), 'Give the port apart from the address')
    .default('127.0.0.1'),
  clients: z
    .array(client)
    .refine((list) => list.some(({ face }) => !face), 'One client must be for signing in')
    .refine((list) => new Set(list.map(({ id }) => id)).size === list.length, 'Client ids must differ')
    .default(Object.values(CLIENTS)),
  people: z
    .record(z.string().min(1), z.record(z.string(), z.unknown()))
    .refine((people) => Object.keys(people).length > 0, 'List at least one person')
    .default(PEOPLE),
  slowMs: z.int().min(0).max(600_000).default(8000),
});

export function readOptions({ like, ...options }: SimulatorOptions): CheckedOptions {
  const result = schema.safeParse(options);
  if (!result.success) throw new TypeError(`Wrong simulator options:\n${z.prettifyError(result.error)}`);
  return { ...result.data, like: like === undefined ? undefined : readLike(like) };
}
