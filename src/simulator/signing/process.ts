import { z } from 'zod';

const location = z.strictObject({
  page: z.strictObject({ number: z.string().regex(/^(last|[1-9]\d*)$/) }),
  rectangle: z.strictObject({
    x: z.number(),
    y: z.number(),
    width: z.number().positive(),
    height: z.number().positive(),
  }),
});

const appearance = z.object({
  signature_details: z.object({
    details: z.array(z.object({ type: z.enum(['subject', 'date']), title: z.string().optional() })),
  }),
});

/** The `process` part of the request that creates a job. */
export const processSchema = z.object({
  process_type: z.literal('urn:safelayer:eidas:processes:document:sign:esigp'),
  labels: z.tuple([
    z.tuple([z.literal('digitalid'), z.literal('server'), z.enum(['qualified', 'advanced'])]),
  ]),
  signer: z.object({
    signature_policy_id: z.literal('urn:safelayer:eidas:policies:sign:document:pdf'),
    parameters: z.object({
      type: z.literal('pades-baseline'),
      signature_field: z.object({
        name: z.string().min(1),
        location: location.optional(),
        appearance: appearance.optional(),
      }),
    }),
  }),
  ui_locales: z.array(z.enum(['en_US', 'ar_AE'])).optional(),
  finish_callback_url: z.url({ protocol: /^https?$/ }),
  views: z.object({ document_agreement: z.object({ skip_server_id: z.enum(['true', 'false']) }) }).optional(),
  timestamp: z.object({ provider_id: z.literal('urn:uae:tws:generation:policy:digitalid') }).optional(),
});

export type Process = z.output<typeof processSchema>;
export type SignatureField = Process['signer']['parameters']['signature_field'];
