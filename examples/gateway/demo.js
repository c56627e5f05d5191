// Starts a tiny app, the gateway on its simulator, and a proxy: node examples/gateway/demo.js [nginx|caddy]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { echoApp } from './echo-app.js';
import { isListening, startProxy } from './proxy.js';

function fail(message) {
  console.error(message);
  process.exit(1);
}

const [name = 'nginx'] = process.argv.slice(2);
const port = Number(process.env.PORT ?? 8080);
if (name !== 'nginx' && name !== 'caddy') fail('Name a proxy: nginx or caddy.');
if (await isListening(port)) fail(`Port ${port} is in use. Choose another with PORT.`);

const app = createServer(echoApp);
await once(app.listen(0, '127.0.0.1'), 'listening');

// In this folder, so that it reads no .env of yours.
const gateway = spawn(process.execPath, ['../../dist/cli/main.js', 'gateway'], {
  cwd: fileURLToPath(new URL('.', import.meta.url)),
  env: { BASE_URL: `http://localhost:${port}`, TRUST_PROXY: '1', PORT: '0' },
  stdio: ['ignore', 'pipe', 'inherit'],
});
process.on('exit', () => gateway.kill());
const gatewayEnded = once(gateway, 'close');
const started = await Promise.race([once(gateway.stdout, 'data'), gatewayEnded]);
const gatewayPort = /"port":(\d+)/.exec(started[0])?.[1] ?? fail('The gateway did not start.');

const ports = { proxy: port, gateway: gatewayPort, app: app.address().port };
const stopProxy = await startProxy(name, ports).catch((error) => fail(error.message));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => gateway.kill());
console.log(`Open http://localhost:${port}, which is ${name}. Ctrl-C stops it all.`);
gateway.stdout.pipe(process.stdout);

await gatewayEnded;
await stopProxy();
process.exit();
