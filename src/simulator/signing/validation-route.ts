import express, { type Request, type Response, Router } from 'express';
import type { SaxesTagNS } from 'saxes';
import { typeOf } from '../requests.js';
import { type ApiParts, handle } from './api-routes.js';
import type { Signer } from './signer.js';

const SOAP = 'http://schemas.xmlsoap.org/soap/envelope/';
const DSS = 'http://www.docs.oasis-open.org/dss/2004/06/oasis-dss-1.0-core-schema-wd-27.xsd';
const CSS = 'http://www.safelayer.com/TWS';
const WSS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
const WSSE = `${WSS}-wssecurity-secext-1.0.xsd`;
const RESULT = 'urn:oasis:names:tc:dss:1.0';

/** The attributes that a request must have: the element's namespace and name, then the attribute and its value. */
const REQUIRED = [
  [WSSE, 'Password', 'Type', `${WSS}-username-token-profile-1.0#PasswordText`],
  [DSS, 'VerifyRequest', 'Profile', 'urn:safelayer:tws:dss:1.0:profiles:nonrep:1.0'],
  [DSS, 'ReturnUpdatedSignature', 'Type', `${RESULT}:profiles:XAdES:forms:ES-A`],
  [DSS, 'Base64Data', 'MimeType', 'application/pdf'],
] as const;

type Find = (namespace: string, name: string) => { tag: SaxesTagNS; text: string } | undefined;

/** Long-term validation, over SOAP. It checks that the field holds a signature, but not that this is valid. */
export function validationRoute({ jobs, clientFor }: ApiParts, signer: Signer): Router {
  async function update(req: Request, res: Response): Promise<void> {
    const find = hasRightHeaders(req) && (await readXml(String(req.body)).catch(() => undefined));
    if (
      !find ||
      !REQUIRED.every(([uri, name, key, value]) => find(uri, name)?.tag.attributes[key]?.value === value)
    ) {
      return sendFault(res, 'soap:Client');
    }
    if (!clientFor(find(WSSE, 'Username')?.text, find(WSSE, 'Password')?.text)) {
      return sendFault(res, 'wsse:FailedAuthentication');
    }
    const field = find(CSS, 'PdfFieldLabel')?.text ?? '';
    const job = jobs.findByField(field);
    const fault = job?.fault;
    if (job) job.fault = undefined;

    const { pdf, authority } = await signer.tools();
    const content = Buffer.from(find(DSS, 'Base64Data')?.text ?? '', 'base64');
    const updated = await pdf.addValidation(content, field, authority.certificate).catch(() => undefined);
    // A request that was understood is a "Success", even when the signature is not valid.
    if (!updated || fault === 'validation-fails') return sendResult(res, 'IncorrectSignature');
    const output = fault === 'validation-changes-file' ? await pdf.otherDocument() : updated.pdf;
    sendResult(
      res,
      `ValidSignature_${updated.signatures > 1 ? 'RevisionsInSomeDocuments' : 'OnAllDocuments'}`,
      output,
    );
  }

  const body = express.text({ type: () => true, limit: '48mb' });
  return Router({ caseSensitive: true }).post('/trustedx-gw/SoapGateway', body, handle(update));
}

function hasRightHeaders(req: Request): boolean {
  return (
    typeOf(req) === 'text/xml' &&
    req.get('soapaction')?.replaceAll('"', '') === 'Update' &&
    req.get('twsauthn') === 'urn:safelayer:tws:policies:authentication:oauth:clients'
  );
}

async function readXml(xml: string): Promise<Find> {
  const { SaxesParser } = await import('saxes');
  const parser = new SaxesParser({ xmlns: true });
  const elements: { tag: SaxesTagNS; text: string }[] = [];
  const open: typeof elements = [];
  parser.on('opentag', (tag) => {
    const element = { tag, text: '' };
    elements.push(element);
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', (text) => {
    const element = open.at(-1);
    if (element) element.text += text;
  });
  parser.write(xml).close();
  return (namespace, name) => elements.find(({ tag }) => tag.uri === namespace && tag.local === name);
}

function sendResult(res: Response, minor: string, pdf?: Buffer): void {
  const base64 = pdf?.toString('base64').replace(/.{76}/g, '$&\n');
  const outputs = base64
    ? `<OptionalOutputs><DocumentWithSignature><XMLData><Base64Data MimeType="application/pdf">${base64}</Base64Data></XMLData></DocumentWithSignature></OptionalOutputs>`
    : '';
  const message = pdf ? '' : '<ResultMessage>The signature could not be validated.</ResultMessage>';
  const result = `<ResultMajor>${RESULT}:resultmajor:Success</ResultMajor><ResultMinor>${RESULT}:resultminor:${minor}</ResultMinor>`;
  send(res, `<VerifyResponse xmlns="${DSS}"><Result>${result}${message}</Result>${outputs}</VerifyResponse>`);
}

function sendFault(res: Response, code: string): void {
  const parts = `<faultcode>${code}</faultcode><faultstring>The request was refused.</faultstring>`;
  send(res.status(500), `<soap:Fault xmlns:wsse="${WSSE}">${parts}</soap:Fault>`);
}

function send(res: Response, body: string): void {
  res
    .type('text/xml')
    .send(`<soap:Envelope xmlns:soap="${SOAP}"><soap:Body>${body}</soap:Body></soap:Envelope>`);
}
