import type { Language } from 'express-uaepass';
import { headers } from 'next/headers';

const TEXT = {
  en: {
    title: 'UAE PASS in Next.js',
    simulated: 'This is an example. It signs in with a simulator, and its people are fictional.',
    open: 'Open your page',
    signIn: 'Sign in to continue',
    request: 'Request a certificate',
    requests: 'Certificates requested:',
  },
  ar: {
    title: 'الهوية الرقمية في Next.js',
    simulated: 'هذا مثال يستخدم محاكيًا لتسجيل الدخول، والأشخاص فيه وهميون.',
    open: 'افتح صفحتك',
    signIn: 'سجّل الدخول للمتابعة',
    request: 'اطلب شهادة',
    requests: 'الشهادات المطلوبة:',
  },
};

/** The example's own words, in the browser's first language. */
export async function pageText(): Promise<{ language: Language; text: typeof TEXT.en }> {
  const language = /^ar\b/i.test((await headers()).get('accept-language') ?? '') ? 'ar' : 'en';
  return { language, text: TEXT[language] };
}
