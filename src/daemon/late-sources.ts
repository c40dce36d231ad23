import type { Logger } from 'pino';
import type { Vacm } from '../agent/vacm/vacm.js';
import { subnetsOf } from '../config/source.js';
import type { Scheduler } from '../scheduler/scheduler.js';

const RETRY_MS = 5000;

/** Looks up the managers' names that did not resolve when the file was read, until they do. */
export function retrySources(access: Vacm, scheduler: Scheduler, log: Logger): void {
  scheduler.every(Math.ceil(scheduler.clock.now()) + RETRY_MS, RETRY_MS, () => {
    for (const line of access.policy.communities) {
      const { unresolved } = line;
      if (!unresolved) continue;
      subnetsOf(unresolved).then(
        (sources) => {
          if (sources.length > 0 && access.resolved(line, sources))
            log.info({ source: unresolved.host }, 'the name of a source resolves now');
        },
        // Its mask does not fit the address that it has come to, so the line stays as it is.
        () => undefined,
      );
    }
  });
}
