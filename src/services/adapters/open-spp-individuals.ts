import { z } from 'zod';
import { parseJsonObject } from '../../base/json-object.js';
import type { Reply } from '../../base/outbound.js';
import type { Api } from '../api.js';
import { postJson } from '../adapter.js';

export interface Identifier {
  system: string;
  value: string;
}

/** Consent can remove any field. Fields that are not listed here are kept. */
export interface Individual {
  identifier?: Identifier[];
  active?: boolean;
  name?: { given?: string; family?: string; text?: string };
  /** YYYY-MM-DD. */
  birthDate?: string;
  [field: string]: unknown;
}

export interface IndividualPage {
  /** Can be empty before the last page, where consent hides a run of records. */
  individuals: Individual[];
  /** Absent when OpenSPP withholds it, as it does from a client that needs consent. */
  total: number | undefined;
  /** The `offset` of the next page. Absent on the last. */
  nextOffset: number | undefined;
}

export interface FieldChoice {
  /** The fields wanted, beside `identifier`. By default all, with the photo. */
  fields?: readonly string[];
}

export interface IndividualCalls {
  /** Gives `undefined` for someone who is unknown or has not consented: OpenSPP does not tell which. */
  getIndividual(identifier: Identifier, options?: FieldChoice): Promise<Individual | undefined>;
  searchIndividuals(
    query?: { name?: string; count?: number; offset?: number } & FieldChoice,
  ): Promise<IndividualPage>;
  createIndividual(individual: Individual & { identifier: Identifier[] }): Promise<Individual>;
}

const maybe = <T>(schema: z.ZodType<T>): z.ZodType<T | undefined> =>
  schema.nullish().transform((value) => value ?? undefined);

const individual = z.looseObject({
  identifier: maybe(z.array(z.looseObject({ system: z.string(), value: z.string() }))),
  active: maybe(z.boolean()),
  name: maybe(
    z.looseObject({ given: maybe(z.string()), family: maybe(z.string()), text: maybe(z.string()) }),
  ),
  birthDate: maybe(z.string()),
});

// The source gives meta.total; the documents show a top-level total.
const page = z.object({
  data: z.array(individual),
  total: maybe(z.number()),
  meta: maybe(z.object({ total: maybe(z.number()) })),
  links: maybe(z.object({ next: maybe(z.string()) })),
});

/** The only two replies that mean "no record". A missing scope or access right is 403 too, and a wrong URL 404. */
const ABSENT: Partial<Record<number, string>> = { 403: 'Access denied', 404: 'Individual not found' };

export function individualCalls(api: Api): IndividualCalls {
  return {
    async getIndividual({ system, value }, { fields } = {}) {
      if (!system || !value || system.includes('|')) {
        throw new TypeError('getIndividual() needs a system, with no | in it, and a value.');
      }
      const key = `${system}|${value}`;
      // OpenSPP decodes %2F before it routes, so a slash in the path would name something else.
      if (key.includes('/')) {
        return api.read(`/Individual${queryOf({ identifier: key }, fields)}`, (reply) =>
          soleMatch(reply, key),
        );
      }
      return api.read<Individual | undefined>(
        `/Individual/${encodeURIComponent(key)}${queryOf({}, fields)}`,
        (reply) => (isAbsence(reply) ? { answer: undefined } : parse(individual, reply)),
      );
    },

    async searchIndividuals({ name, count = 20, offset = 0, fields } = {}) {
      const query = queryOf(
        { ...(name && { name }), _count: String(count), _offset: String(offset) },
        fields,
      );
      const { data, links, ...rest } = await api.read(`/Individual${query}`, (reply) => parse(page, reply));
      const total = rest.meta?.total ?? rest.total;
      // The link's offset counts the records that consent hid, so it comes before our own sum.
      const linked = Number(/[?&]_offset=(\d+)/.exec(links?.next ?? '')?.[1]);
      const next = linked || offset + data.length;
      const more = links ? links.next !== undefined : next < (total ?? 0);
      // Under consent it is only the size of this page, which is the total only if there is no other.
      const withheld = total === data.length && (more || offset > 0);
      return {
        individuals: data,
        total: withheld ? undefined : total,
        nextOffset: more && next > offset ? next : undefined,
      };
    },

    createIndividual: async (fields) =>
      api.read('/Individual', (reply) => parse(individual, reply), postJson(fields)),
  };
}

function queryOf(parameters: Record<string, string>, fields: FieldChoice['fields']): string {
  const query = new URLSearchParams(parameters);
  if (fields) query.set('_elements', [...new Set(['identifier', ...fields])].join(','));
  return query.size > 0 ? `?${query.toString()}` : '';
}

function parse<T>(schema: z.ZodType<T>, { status, text }: Reply): { answer: T } | undefined {
  const result = status < 300 ? schema.safeParse(parseJsonObject(text)) : undefined;
  return result?.success ? { answer: result.data } : undefined;
}

function isAbsence({ status, text }: Reply): boolean {
  return status in ABSENT && parseJsonObject(text)?.detail === ABSENT[status];
}

/** A search may match loosely, so its result counts only if it is nobody, or one holder of that identifier. */
function soleMatch(reply: Reply, key: string): { answer: Individual | undefined } | undefined {
  const found = parse(page, reply)?.answer;
  if (!found || found.links?.next !== undefined) return undefined;
  const holders = found.data.filter(({ identifier }) =>
    identifier?.some(({ system, value }) => `${system}|${value}` === key),
  );
  return found.data.length === 0 || holders.length === 1 ? { answer: holders[0] } : undefined;
}
