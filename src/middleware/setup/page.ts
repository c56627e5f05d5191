import type { Language } from '../../protocol/client.js';
import type { UaePassError } from '../../protocol/error.js';

/** A way forward. A `post` is a form with one button and no fields. */
export interface PageAction {
  label: string;
  href: string;
  method: 'get' | 'post';
  /** It says "Sign in with UAE PASS". UAE PASS prescribes how that button looks, so draw it with `signInButton()`. */
  uaePassButton?: true;
}

/** What to tell the person, in their language. All of it is plain text: escape it. */
export interface ProblemPage {
  language: Language;
  title: string;
  message: string;
  /** The main one first. */
  actions: PageAction[];
  /** `value` is the `requestId` of the audit event. */
  reference: { label: string; value: string };
  /** This page in the other language. */
  translation: { language: Language; label: string; href: string };
  /** The code and hint. Absent in production. */
  diagnosis?: { label: string; value: string };
}

/** What `onError` receives. */
export type PageError = UaePassError & { page: ProblemPage };
