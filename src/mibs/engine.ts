import type { Logger } from 'pino';
import type { Pool } from '../../workers/contract.js';
import type { AccessControl } from '../agent/access.js';
import type { Database } from '../agent/database.js';
import type { Statistics } from '../agent/statistics.js';
import type { Clock } from '../scheduler/clock.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { Journal } from '../store/journal.js';

/** What every MIB is built on. */
export interface Engine {
  readonly database: Database;
  readonly access: AccessControl;
  readonly statistics: Statistics;
  readonly clock: Clock;
  readonly scheduler: Scheduler;
  readonly journal: Journal;
  readonly pool: Pool;
  readonly log: Logger;
  /** In hundredths of a second. */
  sysUpTime(): number;
}
