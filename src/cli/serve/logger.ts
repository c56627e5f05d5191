import { type Logger, pino } from 'pino';
import { LogOutput } from './log-output.js';

/** JSON lines on standard output, or plain lines on a terminal. */
export async function createLogger(level: string): Promise<{ logger: Logger; output: LogOutput }> {
  const format = process.stdout.isTTY
    ? (await import('pino-pretty')).prettyFactory({ singleLine: true, ignore: 'pid,hostname,type' })
    : (line: string): string => line;

  const output = new LogOutput((lost) => {
    const notice = {
      level: 'error',
      time: new Date().toISOString(),
      pid: process.pid,
      lost,
      msg: 'log_lines_lost',
    };
    return format(`${JSON.stringify(notice)}\n`);
  });
  const options = {
    level,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  return { logger: pino(options, { write: (line) => output.write(format(line)) }), output };
}
