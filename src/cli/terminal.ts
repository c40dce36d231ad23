/** Shows control characters as escapes, so that text from a device cannot drive the terminal or forge a line. */
export const printable = (text: string): string =>
  text.replace(
    /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu,
    (char) => `\\u${(char.codePointAt(0) as number).toString(16).padStart(4, '0')}`,
  );

export const say = (line = ''): void => void process.stdout.write(`${printable(line)}\n`);

export const complain = (line: string): void => void process.stderr.write(`${printable(line)}\n`);

/** Resolves at SIGTERM or SIGINT. A second signal then ends the process the hard way. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off('SIGTERM', stop).off('SIGINT', stop);
      resolve();
    };
    process.on('SIGTERM', stop).on('SIGINT', stop);
  });
}

/** An error with an exit code other than 1. */
export class ExitError extends Error {
  constructor(
    message: string,
    readonly exitCode: number,
  ) {
    super(message);
  }
}

/** Each escape that `printable` adds is one of JSON's too, but for those beyond 16 bits. */
export function sayJson(value: object): void {
  const asUnits = (char: string): string => char.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16)}`);
  const text = JSON.stringify(value, undefined, 2).replace(/(?=\p{Cf})[\u{10000}-\u{10ffff}]/gu, asUnits);
  for (const line of text.split('\n')) say(line);
}
