import { z } from 'zod';
import { parseJsonObject } from '../../base/json-object.js';
import type { Api } from '../api.js';
import { postJson } from '../dialect.js';
import { refused } from '../failures.js';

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
  individuals: Individual[];
  total: number | undefined;
  /** The `offset` of the next page. Absent on the last. */
  nextOffset: number | undefined;
}

export interface IndividualCalls {
  /** Gives `undefined` for someone who is unknown or has not consented: OpenSPP does not tell which. */
  getIndividual(identifier: Identifier): Promise<Individual | undefined>;
  searchIndividuals(query?: { name?: string; count?: number; offset?: number }): Promise<IndividualPage>;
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

export function individualCalls(
  api: Api,
  granted: (scope: string) => Promise<boolean | undefined>,
): IndividualCalls {
  function parse<T>(schema: z.ZodType<T>, { call, reply }: Awaited<ReturnType<Api['read']>>): T {
    const result = reply.status < 300 ? schema.safeParse(parseJsonObject(reply.text)) : undefined;
    if (result?.success) return result.data;
    throw refused(call, reply);
  }

  return {
    async getIndividual({ system, value }) {
      if (!system || !value || system.includes('|')) {
        throw new TypeError('getIndividual() needs a system, with no | in it, and a value.');
      }
      const result = await api.read(`/Individual/${encodeURIComponent(`${system}|${value}`)}`);
      const { status, text } = result.reply;
      // A missing scope is 403 too, and a proxy's refusal is no JSON. Neither may pass for "no record".
      const absent = status === 404 || (status === 403 && (await granted('individual:read')) !== false);
      return absent && parseJsonObject(text) ? undefined : parse(individual, result);
    },

    async searchIndividuals({ name, count = 20, offset = 0 } = {}) {
      const query = new URLSearchParams({
        ...(name && { name }),
        _count: String(count),
        _offset: String(offset),
      });
      const { data, links, ...rest } = parse(page, await api.read(`/Individual?${query.toString()}`));
      const total = rest.meta?.total ?? rest.total;
      // The link's offset counts the records that consent hid, so it comes before our own sum.
      const linked = Number(/[?&]_offset=(\d+)/.exec(links?.next ?? '')?.[1]);
      const next = linked || offset + data.length;
      const more = links ? links.next !== undefined : next < (total ?? 0);
      return { individuals: data, total, nextOffset: more && next > offset ? next : undefined };
    },

    createIndividual: async (fields) => parse(individual, await api.read('/Individual', postJson(fields))),
  };
}
