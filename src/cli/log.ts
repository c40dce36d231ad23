import { type Logger, pino } from 'pino';
import { complain } from './terminal.js';

function readable(json: string): void {
  const { time, level, msg, ...fields } = JSON.parse(json) as Record<string, unknown>;
  const details = Object.entries(fields).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  complain([time, String(level).toUpperCase().padEnd(5), msg, ...details].join(' '));
}

/** To standard error: plain lines on a terminal, else one JSON object a line. */
export function createLog(level: string): Logger {
  const options = {
    level,
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  // A log that cannot be written, on a full disk say, must not end the daemon.
  process.stderr.on('error', () => undefined);
  return pino(options, { write: process.stderr.isTTY ? readable : (json) => complain(json.trimEnd()) });
}
