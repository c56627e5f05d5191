import type { SimulatorPerson } from '../people.js';
import type { Authority } from './authority.js';
import type { Choice, Job, Status } from './jobs.js';

const SOMEONE_ELSE = { name: 'Sample Stranger', emiratesId: '784190000000099' };

type PdfTools = typeof import('./pdf.js');

export class MissingPackage extends Error {
  constructor() {
    super('The simulator needs one more package to sign. Run: npm install --save-dev @libpdf/core');
  }
}

/** Does what needs a PDF library and keys. Neither is loaded or made until the first signature. */
export class Signer {
  #authority: Promise<Authority> | undefined;

  async tools(): Promise<{ pdf: PdfTools; authority: Authority }> {
    const pdf = await import('./pdf.js').catch((error: unknown) => {
      throw /Cannot find .*@libpdf\/core/.test(String(error)) ? new MissingPackage() : error;
    });
    this.#authority ??= import('./authority.js').then(({ createAuthority }) => createAuthority());
    return { pdf, authority: await this.#authority };
  }

  /** Ends a job as the person chose, unless it has ended already. Gives the URL that the browser returns to. */
  async answer(job: Job, choice: Choice): Promise<string> {
    // Without the package, the job stays open.
    if (choice.outcome === 'sign') await this.tools();
    job.status = await (job.ending ??= this.#end(job, choice));
    const url = new URL(job.process.finish_callback_url);
    url.searchParams.append('status', job.status);
    url.searchParams.append('signer_process_id', job.id);
    return url.href;
  }

  async #end(job: Job, { outcome, person, fault }: Choice): Promise<Status> {
    if (outcome === 'cancel') return 'canceled';
    if (outcome === 'fail' || person.userType === 'SOP1') return 'failed';
    try {
      job.fault = fault;
      job.content = await this.#sign(job, person);
      return 'finished';
    } catch {
      return 'failed_documents';
    }
  }

  async #sign({ content, process, fault }: Job, person: SimulatorPerson): Promise<Buffer> {
    if (fault === 'unsigned') return content;
    const { pdf, authority } = await this.tools();
    const subject = fault === 'other-signer' ? SOMEONE_ELSE : subjectOf(person);
    const identity = { name: subject.name, certificate: authority.issue(subject), key: authority.signersKey };
    const field = process.signer.parameters.signature_field;
    if (fault === 'other-document')
      return pdf.signPdf(await pdf.otherDocument(), { name: field.name }, identity);

    const signed = await pdf.signPdf(content, field, identity);
    if (fault === 'added-afterwards') return pdf.addText(signed);
    // The first digit of the year of signing: the file is still well-formed.
    if (fault === 'changed-byte') signed.write('1', signed.lastIndexOf('(D:2') + 3);
    return signed;
  }
}

export function subjectOf(person: SimulatorPerson): { name: string; emiratesId: string | undefined } {
  const name = [person.firstnameEN, person.lastnameEN].join(' ').replace(/\s+/g, ' ').trim();
  return {
    name: name || 'Sample Person',
    emiratesId: typeof person.idn === 'string' ? person.idn : undefined,
  };
}
