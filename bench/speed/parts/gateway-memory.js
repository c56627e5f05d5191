import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { startApp } from '../gateway.js';
import { megabytes, start, stopAfterPart } from '../harness.js';

const SIZE = 1e9;
const PIECE = Buffer.alloc(1e5, 'a');
/** Far below what loopback can send, so that a proxy which did not wait for its reader would have to keep the rest. */
const BYTES_A_SECOND = 50e6;

const gigabyte = () => Readable.from(Array(SIZE / PIECE.length).fill(PIECE), { objectMode: false });

async function countSlowly(stream) {
  const started = performance.now();
  let bytes = 0;
  for await (const chunk of stream) {
    bytes += chunk.length;
    const ahead = (bytes / BYTES_A_SECOND) * 1000 - (performance.now() - started);
    if (ahead > 5) await delay(ahead);
  }
  return bytes;
}

/** Each gives the number of bytes that arrived. */
const TRANSFERS = {
  async 'An upload to a slow app'(options) {
    const sent = request({
      ...options,
      method: 'PUT',
      headers: { ...options.headers, 'content-length': SIZE },
    });
    const [reply] = await once(gigabyte().pipe(sent), 'response');
    return Number(Buffer.concat(await reply.toArray()));
  },
  async 'A download to a slow reader'(options) {
    const [reply] = await once(request(options).end(), 'response');
    return countSlowly(reply);
  },
};

const statusOf = ({ pid }, field) =>
  1024 * new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1];

export default async function measure() {
  const app = await startApp(async (req, res) => {
    if (req.method === 'PUT') res.end(String(await countSlowly(req)));
    else gigabyte().pipe(res);
  });
  stopAfterPart(app.stop);
  console.log(
    '\n1 GB through the gateway: its resident memory\n| Transfer | Before | Peak | Added |\n|---|--:|--:|--:|',
  );
  for (const [name, transfer] of Object.entries(TRANSFERS)) {
    const gateway = await start('gateway', { people: 1, env: app.env });
    const before = statusOf(gateway, 'VmRSS');
    const headers = { cookie: gateway.sessions[0].cookie };
    const bytes = await transfer({ host: '127.0.0.1', port: gateway.port, path: '/file', headers });
    if (bytes !== SIZE) throw new Error(`${bytes} bytes arrived.`);
    const peak = statusOf(gateway, 'VmHWM');
    console.log(`| ${name} | ${[before, peak, peak - before].map(megabytes).join(' | ')} |`);
  }
}
