import type { Metadata } from 'next';
import type { ReactNode } from 'react';
import { pageText } from '../lib/text';
import './style.css';

export async function generateMetadata(): Promise<Metadata> {
  return { title: (await pageText()).text.title };
}

export default async function Layout({ children }: { children: ReactNode }) {
  const { language, text } = await pageText();
  return (
    <html lang={language} dir={language === 'ar' ? 'rtl' : 'ltr'}>
      <body>
        <header>{text.simulated}</header>
        <main>{children}</main>
      </body>
    </html>
  );
}
