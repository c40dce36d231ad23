import type { Logger } from 'pino';
import type { Pool } from '../../workers/contract.js';
import type { Clock } from '../scheduler/clock.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { Names } from '../smi/names.js';
import type { EngineClock } from '../snmp/usm/user.js';
import { toText } from '../snmp/value.js';
import type { Journal } from '../store/journal.js';
import type { Database } from '../tables/database.js';
import type { Row } from '../tables/table-spec.js';
import type { Statistics } from './statistics.js';
import type { Vacm } from './vacm/vacm.js';

/** What every MIB is built on. */
export interface Engine {
  readonly database: Database;
  readonly access: Vacm;
  readonly statistics: Statistics;
  readonly clock: Clock;
  readonly scheduler: Scheduler;
  readonly journal: Journal;
  readonly pool: Pool;
  readonly log: Logger;
  /** As the config file has them now. */
  readonly names: () => Names;
  /** In hundredths of a second. */
  sysUpTime(): number;
  snmpEngine(): EngineClock;
}

/** A row that is indexed by owner and name, for the log. */
export const describeRow = ({ keys: [owner, name] }: Pick<Row, 'keys'>): { owner: string; name: string } => ({
  owner: toText(String(owner)),
  name: toText(String(name)),
});
