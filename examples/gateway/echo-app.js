import { unescape as unescapeHeader } from 'node:querystring';

const escape = (text) => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** Stands for your app. It knows nothing of UAE PASS: it shows the headers that it was given. */
export async function echoApp(req, res) {
  const { method, url, headers } = req;
  let bodyBytes = 0;
  req.on('data', (chunk) => (bodyBytes += chunk.length));
  await new Promise((resolve) => req.on('end', resolve));
  res.setHeader('Cache-Control', 'no-store');
  if (!headers.accept?.includes('text/html')) {
    res.setHeader('Content-Type', 'application/json');
    return res.end(JSON.stringify({ method, url, headers, bodyBytes }));
  }

  const rows = Object.entries(headers)
    .filter(([name]) => name.startsWith('uaepass-'))
    .map(([name, value]) => `<dt>${escape(name)}<dd><bdi>${escape(unescapeHeader(value))}</bdi>`);
  res.setHeader('Content-Type', 'text/html; charset=utf-8');
  res.setHeader('Content-Security-Policy', "default-src 'none'; form-action 'self'");
  res.end(`<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>Your app</title>
<h1>Your app</h1><p>You asked for ${escape(url)}</p><dl>${rows.join('')}</dl>
<p><a href="/">Signed in</a> · <a href="/verified/">Verified only</a> · <a href="/public/">Public</a></p>
<form method="post" action="/auth/logout"><button>Sign out</button></form></html>`);
}
