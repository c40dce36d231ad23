import { siteKey } from '../../workers/contract.js';
import type { Services } from '../mibs/services.js';
import { toText } from '../snmp/value.js';

/** Whether dismand can sample and store. While some site has a worker, it can, and tells of the other sites itself. */
export function isWatching({ trouble, alarms, targets }: Services): boolean {
  if (!trouble.canSampleAndStore()) return false;
  const idle = new Set<string>();
  for (const { cause, target } of alarms.standing.values()) if (cause === 'noWorker') idle.add(siteKey(toText(target)));
  return idle.size === 0 || targets.contexts('').some((target) => !idle.has(targets.siteOf(target)));
}
