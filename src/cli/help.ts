const SETTINGS = `  --environment <name>    simulator, staging or production. Overrides UAEPASS_ENV.
  --settings <file>       Read variables from this file instead of ./.env. The real environment wins.`;

const SERVER_VARIABLES = `  PORT, HOST              Where to listen. Default 3000, on 127.0.0.1.
  BASE_URL                The public URL. The redirect URI is this plus /auth/callback.
  UAEPASS_CLIENT_ID, UAEPASS_CLIENT_SECRET, SESSION_SECRET`;

const STOPPING = `At SIGTERM it waits SHUTDOWN_DELAY_SECONDS, finishes its requests, and exits. npm and npx may not pass
that signal on, so have a supervisor start the command directly. See the package's docs/deploy.md.`;

export const OVERVIEW = `Usage: express-uaepass <command> [options]

Commands:
  serve              Run the web app. With no settings it uses the built-in simulator.
  gateway            Put UAE PASS in front of an app in any language.
  simulator          Run the simulator alone, for an app on any stack.
  doctor             Check the settings, the registration, the session store and each configured service.
  token <service>    Print an access token for opencrvs, horus, openspp, ripple or client-credentials.
  messages [app]     Print every string that can be replaced, as JSON.

Options:
  -h, --help         Show this. After a command, show that command's options.
  -v, --version      Show the version.

Most settings are variables, as in PORT=8080. They are listed in the package's .env.example.
Exit codes: 0 done; 1 a check or a call failed; 2 wrong usage or settings.`;

export const HELP = {
  serve: `Usage: express-uaepass serve [options]

Runs the web app. With no settings it uses the built-in simulator, at http://localhost:3000.

Options:
${SETTINGS}

The main variables (the package's .env.example lists them all):
${SERVER_VARIABLES}

${STOPPING}`,

  gateway: `Usage: express-uaepass gateway [options]

Puts UAE PASS in front of an app in any language. With GATEWAY_UPSTREAM it is the app's proxy.
Without it, it answers the checks of nginx, Caddy or Traefik. See the package's docs/gateway.md.

Options:
${SETTINGS}

The main variables (the package's .env.example lists them all):
  GATEWAY_UPSTREAM        The app's address, such as http://127.0.0.1:8000.
  GATEWAY_PATHS           Rules by path, such as /public=public,/admin=sop3. Other paths need a sign-in.
${SERVER_VARIABLES}

${STOPPING}`,

  simulator: `Usage: express-uaepass simulator [options]

Runs the simulator alone, for an app on any stack. It is not UAE PASS, and it reads no variables.

Options:
  --port <number>         Default 4000.
  --host <address>        Default 127.0.0.1. In a container use 0.0.0.0: whoever can reach it can then
                          sign in as anyone.
  --config <file>         JSON with "clients" and "people". See the package's docs/testing.md.
  --like <file>           Behave as UAE PASS did in this report from doctor --live.`,

  doctor: `Usage: express-uaepass doctor [options]

Checks the settings, the client's registration and secret, the session store and each configured service.
It also prints the URLs to register with UAE PASS.

Options:
${SETTINGS}
  --live                  Sign in on staging, and find out how UAE PASS behaves. Not for production.
  --report <file>         With --live: save what it saw as JSON, with nothing personal or secret in it.

Exit codes: 0 no check failed; 1 a check failed; 2 wrong usage or settings.`,

  token: `Usage: express-uaepass token <service> [options]

Prints an access token and nothing else, so that a shell can capture it.
The service is opencrvs, horus, openspp, ripple or client-credentials. It needs three variables at least,
such as HORUS_URL, HORUS_CLIENT_ID and HORUS_CLIENT_SECRET. See the package's docs/services.md.

Options:
${SETTINGS}

Exit codes: 0 done; 1 the service gave no token; 2 wrong usage or settings.`,

  messages: `Usage: express-uaepass messages [app]

Prints every string that can be replaced, as JSON in English and Arabic.

  messages                The middleware's strings, in the form that its "messages" option takes.
  messages app            Those and the web app's, in the form that MESSAGES_FILE takes.`,
};

export type CommandName = keyof typeof HELP;
