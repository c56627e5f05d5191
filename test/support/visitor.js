import supertest from 'supertest';

export const PAGE = { accept: 'text/html,*/*;q=0.8' };
export const SCRIPT = { accept: '*/*', 'sec-fetch-dest': 'empty', 'sec-fetch-mode': 'cors' };

export const pathOf = (url) => url.replace(/^https?:\/\/[^/]+/, '');

/** One browser, over supertest: it asks for pages, follows no redirect, and has a cookie jar that tests can reach. */
export function visitor(url, always = {}, cookies = new Map()) {
  async function send(method, path, headers, form) {
    const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
    const request = supertest(url)[method](pathOf(path));
    request.set({ ...PAGE, ...(cookie && { cookie }), ...always, ...headers });
    const response = await (form ? request.type('form').send(form) : request);
    for (const line of response.headers['set-cookie'] ?? []) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      cookies.delete(name);
      if (value) cookies.set(name, value);
    }
    return response;
  }

  return {
    cookies,
    send,
    get: (path, headers) => send('get', path, headers),
    post: (path, form, headers) => send('post', path, headers, form),
    /** The same cookies from now on apart, as a thief or a request already under way would hold them. */
    copy: (elsewhere = url) => visitor(elsewhere, always, new Map(cookies)),
    /** The same jar, at another process. */
    at: (elsewhere) => visitor(elsewhere, always, cookies),
    names: (part) => [...cookies.keys()].filter((name) => name.includes(part)),
    /** The uuid that the app takes this browser for, or the status of its refusal. */
    async who() {
      const { status, body } = await send('get', '/api/me', SCRIPT);
      return status === 200 ? body.uuid : status;
    },
  };
}
