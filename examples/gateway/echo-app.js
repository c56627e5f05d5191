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
    .filter(([name, value]) => name.startsWith('uaepass-') && value)
    .map(([name, value]) => `<dt>${escape(name)}<dd><bdi>${escape(unescapeHeader(value))}</bdi>`);
  const person = headers['uaepass-uuid']
    ? `<dl>${rows.join('')}</dl><form method="post" action="/auth/logout"><button>Sign out</button></form>`
    : '<p>Nobody is signed in. <a href="/auth/sign-in">Sign in</a></p>';
  res.setHeader('Content-Type', 'text/html; charset=utf-8');
  res.setHeader('Content-Security-Policy', "default-src 'none'; form-action 'self'");
  res.end(`<!doctype html><html lang="en"><meta name="viewport" content="width=device-width">
<title>Sample Permits</title><h1>Sample Permits</h1>
<p><strong>This is a demo. UAE PASS is simulated, and the people are fictional.</strong></p>
<p><a href="/">Signed in</a> · <a href="/verified/">Verified only</a> · <a href="/public/">Public</a></p>
<p>This page stands for your app. You asked for ${escape(url)}</p>${person}</html>`);
}
