export const HELP = `Usage: express-uaepass <command> [options]

Commands:
  serve              Run the web app. With no settings it uses the built-in simulator.
  gateway            Guard an app in any language, from behind nginx, Caddy or Traefik.
  simulator          Run the simulator alone, for an app on any stack.
  doctor             Check the settings, the registration, Redis and each configured service.
  token <service>    Print an access token for opencrvs, horus, openspp, ripple or client-credentials.
  messages [app]     Print every string that can be replaced, as JSON. "app" adds the web app's.

Options for serve, gateway, doctor and token:
  --environment <name>    simulator, staging or production. Overrides UAEPASS_ENV.
  --settings <file>       Read variables from this file instead of ./.env. The real environment wins.

Options for doctor:
  --live                  Sign in on staging, and find out how UAE PASS behaves. Not for production.
  --report <file>         With --live: save what it saw as JSON, with nothing personal or secret in it.

Options for simulator:
  --port <number>         Default 4000, on 127.0.0.1.
  --config <file>         JSON with "clients" and "people".
  --like <file>           Behave as UAE PASS did in this report from doctor --live.

  -h, --help              Show this.
  -v, --version           Show the version.

Exit codes: 0 done; 1 a check or a call failed; 2 wrong usage or settings.
Other settings are variables, as in PORT=8080. They are listed in the package's .env.example.`;
