import { type Logger, pino } from 'pino';

/** JSON lines on stdout, or plain lines on a terminal. Writes are synchronous, so a crash loses no audit event. */
export async function createLogger(level: string): Promise<Logger> {
  const options = {
    level,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  if (!process.stdout.isTTY) return pino(options);
  const { default: pretty } = await import('pino-pretty');
  return pino(options, pretty({ sync: true, singleLine: true, ignore: 'pid,hostname,type' }));
}
