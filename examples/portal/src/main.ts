import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { startSimulator } from 'express-uaepass/simulator';
import { createPortal } from './app.js';
import { openDatabase } from './database.js';
import { addSamples } from './samples.js';
import { USE_CASES } from './use-cases.js';

function stop(message: string): never {
  console.error(message);
  process.exit(1);
}

const id = process.argv.slice(2).join(' ') || '1.2.3';
const useCase =
  USE_CASES.find((one) => one.id === id) ??
  stop(`There is no use case "${id}". Give one of: ${USE_CASES.map((one) => one.id).join(', ')}.`);

const { PORT = '3000', PORTAL_DATABASE } = process.env;
if (!/^\d+$/.test(PORT) || Number(PORT) > 65_535) stop('PORT must be a number from 0 to 65535.');

// A file for each use case, so that trying one does not use up the people for the next.
const file = PORTAL_DATABASE || fileURLToPath(new URL(`../data/${id}.db`, import.meta.url));
const db = await openDatabase(file);
await addSamples(db);
const simulator = await startSimulator();

const server = createServer().listen(Number(PORT), '127.0.0.1');
await once(server, 'listening').catch(() => stop(`Port ${PORT} is not free. Set PORT to another.`));
const baseUrl = `http://localhost:${(server.address() as AddressInfo).port}`;

const options = {
  ...simulator.options,
  baseUrl,
  secret: randomBytes(32).toString('base64url'),
  onEvent: (event: object) => console.log(JSON.stringify(event)),
};
server.on('request', createPortal({ db, useCase, options }));
console.log(`Use case ${id}, with its accounts in ${file}\nOpen ${baseUrl}`);
