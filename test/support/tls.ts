import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { listen } from './servers.js';

/** A self-signed certificate for localhost and 127.0.0.1, until the test ends. */
export function certificate() {
  const folder = mkdtempSync(join(tmpdir(), 'uaepass-tls-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [keyFile, certFile] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
  const fixed = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=localhost';
  const names = ['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
  execFileSync('openssl', [...fixed.split(' '), ...names, '-keyout', keyFile, '-out', certFile], {
    stdio: 'pipe',
  });
  return { keyFile, certFile, key: readFileSync(keyFile), cert: readFileSync(certFile) };
}

/** Ends TLS and passes requests on as plain HTTP, as a load balancer does. `target()` gives the port behind it. */
export function tlsProxy({ target, strip = '', tls = certificate() }) {
  const server = createServer(tls, (req, res) => {
    const headers = {
      ...req.headers,
      'x-forwarded-proto': 'https',
      'x-forwarded-for': req.socket.remoteAddress,
    };
    const path = req.url.startsWith(strip) ? req.url.slice(strip.length) || '/' : '/outside-the-prefix';
    const onward = request(
      { host: '127.0.0.1', port: target(), path, method: req.method, headers },
      (reply) => {
        reply.pipe(res.writeHead(reply.statusCode, reply.headers));
      },
    );
    req.pipe(onward.on('error', () => res.destroy()));
  });
  return listen(server);
}
