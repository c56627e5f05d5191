import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import { UaePassError } from '../protocol/error.js';
import { type Api, refusal } from './api.js';
import type { SigningSettings } from './options.js';
import { MAX_VALIDATION_BYTES } from './pdf/limits.js';

const NAME = 'long-term validation';
const WSS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
const SUCCESS = 'urn:oasis:names:tc:dss:1.0:resultmajor:Success';
const VALID = /(?<![A-Za-z])ValidSignature_(OnAllDocuments|RevisionsInSomeDocuments)$/;

/** The parts of the reply that are read, each by the end of its path. */
const PARTS = {
  major: '/Result/ResultMajor',
  minor: '/Result/ResultMinor',
  fault: '/Fault/faultcode',
  document: '/OptionalOutputs/DocumentWithSignature/XMLData/Base64Data',
};
type Parts = Partial<Record<keyof typeof PARTS, string>>;

/** Has UAE PASS append what a reader needs to validate the signature after its certificate has expired. */
export async function addLongTermValidation(
  api: Api,
  settings: SigningSettings,
  signed: { pdf: Buffer; field: string },
): Promise<Buffer> {
  const reply = await api.send({
    name: NAME,
    path: '/trustedx-gw/SoapGateway',
    method: 'POST',
    headers: {
      'content-type': 'text/xml',
      soapaction: 'Update',
      twsauthn: 'urn:safelayer:tws:policies:authentication:oauth:clients',
    },
    body: envelope(settings, signed),
    repeatable: true,
    // Base64 with line breaks is less than one and a half times as long as its bytes.
    maxReplyBytes: Math.ceil((signed.pdf.length + MAX_VALIDATION_BYTES) * 1.5),
  });

  const { major, minor = '', fault = '', document } = readParts(reply.body);
  if (/Authentication|SecurityToken/i.test(fault)) {
    throw new UaePassError('client_rejected', `The ${NAME} service refused the client.`);
  }
  if (reply.status !== 200) throw refusal(NAME, reply);
  if (!major) throw new UaePassError('provider_bad_reply', `The ${NAME} reply has no result.`);
  if (major !== SUCCESS || !VALID.test(minor)) {
    // Only the result's name is given. Its free text may quote the request, or name the signer.
    const result = /^urn:.*:([A-Za-z_]{1,60})$/.exec(minor.slice(0, 200))?.[1];
    const detail = result && !minor.includes(settings.clientSecret) ? `: ${result}` : '';
    throw new UaePassError('signing_refused', `The ${NAME} did not succeed${detail}.`);
  }
  if (!document) throw new UaePassError('provider_bad_reply', `The ${NAME} reply has no document.`);
  return Buffer.from(document, 'base64');
}

function envelope(settings: SigningSettings, { pdf, field }: { pdf: Buffer; field: string }): Buffer {
  const head = `<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
<soap:Header>
<wsse:Security xmlns:wsse="${WSS}-wssecurity-secext-1.0.xsd" soap:mustUnderstand="1" soap:actor="http://schemas.xmlsoap.org/soap/actor/next">
<wsse:UsernameToken>
<wsse:Username>${escapeXml(settings.clientId)}</wsse:Username>
<wsse:Password Type="${WSS}-username-token-profile-1.0#PasswordText">${escapeXml(settings.clientSecret)}</wsse:Password>
</wsse:UsernameToken>
</wsse:Security>
</soap:Header>
<soap:Body>
<dss:VerifyRequest xmlns:dss="http://www.docs.oasis-open.org/dss/2004/06/oasis-dss-1.0-core-schema-wd-27.xsd" Profile="urn:safelayer:tws:dss:1.0:profiles:nonrep:1.0">
<dss:OptionalInputs>
<dss:ReturnUpdatedSignature Type="urn:oasis:names:tc:dss:1.0:profiles:XAdES:forms:ES-A"/>
<css:PdfFieldLabel xmlns:css="http://www.safelayer.com/TWS">${escapeXml(field)}</css:PdfFieldLabel>
</dss:OptionalInputs>
<dss:InputDocuments><dss:Document><dss:Base64Data MimeType="application/pdf">`;
  const tail = `</dss:Base64Data></dss:Document></dss:InputDocuments>
</dss:VerifyRequest>
</soap:Body>
</soap:Envelope>`;
  return Buffer.from(head + pdf.toString('base64') + tail);
}

function escapeXml(text: string): string {
  return text.replace(/[<>&"']|[^ -~]/gu, (character) => `&#${character.codePointAt(0) ?? 0};`);
}

const MAX_DEPTH = 64;
const CHUNK_BYTES = 64 * 1024;

/** Gives no parts unless the whole reply is well-formed XML. The parser's errors quote it, so they are dropped. */
function readParts(xml: Buffer): Parts {
  const parts: Parts = {};
  const names = Object.keys(PARTS) as (keyof Parts)[];
  const paths: string[] = [];
  let open: keyof Parts | undefined;
  const keep = (text: string): void => {
    if (open) parts[open] = (parts[open] ?? '') + text.trim();
  };

  const parser = new SaxesParser();
  parser.on('opentag', ({ name }) => {
    const path = `${paths.at(-1) ?? ''}/${name.slice(name.indexOf(':') + 1)}`;
    if (paths.push(path) > MAX_DEPTH) throw new RangeError('The XML is nested too deeply.');
    // The result for the whole request comes first. Each signature may have one of its own further on.
    open = names.find((part) => path.endsWith(PARTS[part]) && !(part in parts));
    keep('');
  });
  parser.on('closetag', () => {
    paths.pop();
    open = undefined;
  });
  parser.on('text', keep);
  parser.on('cdata', keep);

  try {
    const decoder = new StringDecoder();
    for (let at = 0; at < xml.length; at += CHUNK_BYTES) {
      parser.write(decoder.write(xml.subarray(at, at + CHUNK_BYTES)));
    }
    parser.close();
    return parts;
  } catch {
    return {};
  }
}
