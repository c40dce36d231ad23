import { draftConfig, inLineOrder } from '../config/load.js';
import { warnOfUnwatchedTargets } from '../config/targets/target-warnings.js';
import { checked } from '../daemon/checked-config.js';
import { ConfigError } from '../tables/config-rows.js';
import { complain, say } from './terminal.js';

/** Each begins with its file and line. */
export function warnOf(warnings: readonly string[]): void {
  for (const warning of inLineOrder(warnings)) complain(warning.replace(/: /, ': warning: '));
}

export async function check(file: string): Promise<void> {
  const draft = await draftConfig(file);
  warnOfUnwatchedTargets(draft);
  const { warnings, rows } = await checked(draft, true);
  warnOf(warnings);
  if (!draft.hasDirectives)
    throw new ConfigError([`${file} is empty: it has no directive, so nothing would be watched`]);
  say(`${file} is good: it makes ${rows.length} row${rows.length === 1 ? '' : 's'}.`);
}
