import type { Engine } from '../agent/engine.js';
import { DISMAND_HEALTH_ENTRY } from '../smi/dismand-oids.js';
import { type Failure, isUnanswered } from '../snmp/errors.js';
import type { Oid } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';
import { dateAndTime, NEVER } from '../tables/date-and-time.js';
import { type RowSource, readOnlyTable, shown } from '../tables/objects.js';
import { settledTable } from '../tables/settled-values.js';
import { adminString, counter32, failureReason, labels } from '../tables/syntax.js';
import type { Targets } from './targets/targets.js';

interface TargetHealth {
  status: 'unknown' | 'up' | 'down';
  failure: Failure | undefined;
  since: number;
  samples: number;
  failures: number;
  /** On the monotonic clock: the latest answer, and when a sample last turned out to have none. */
  heardAt: number;
  silentAt: number;
  /** When it last refused the credentials. */
  refusedAt: number;
}

const UNKNOWN: Readonly<TargetHealth> = {
  status: 'unknown',
  failure: undefined,
  since: NEVER,
  samples: 0,
  failures: 0,
  heardAt: Number.NEGATIVE_INFINITY,
  silentAt: Number.NEGATIVE_INFINITY,
  refusedAt: Number.NEGATIVE_INFINITY,
};

/** dismandHealthTable. */
export class Health implements RowSource<TargetHealth> {
  /** They hear what each sample shows of its device, unless that is outdated. `at` is on the monotonic clock. */
  readonly listeners = new Set<(name: Octets, shown: 'up' | Failure, at: number) => void>();
  readonly sampled = new Map<Octets, TargetHealth>();

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
  ) {
    targets.onChange((name) => targets.isContext(name) || this.sampled.delete(name));
    const known = (health: TargetHealth): TargetHealth | undefined =>
      health.status === 'unknown' ? undefined : health;
    engine.database.registry.add([
      ...settledTable<TargetHealth>(DISMAND_HEALTH_ENTRY, this, known, {
        dismandHealthStatus: shown(1, labels('unknown', 'up', 'down'), ({ status }) => status),
        dismandHealthReason: shown(2, failureReason, ({ failure }) => failure?.reason ?? 'noError'),
        dismandHealthSince: shown(3, dateAndTime, ({ since }) => since),
      }),
      ...readOnlyTable<TargetHealth>(DISMAND_HEALTH_ENTRY, this, {
        dismandHealthSamples: shown(4, counter32, ({ samples }) => samples),
        dismandHealthFailures: shown(5, counter32, ({ failures }) => failures),
      }),
      ...readOnlyTable<Octets>(DISMAND_HEALTH_ENTRY, this.#titles(), {
        dismandHealthTarget: shown(6, adminString(), (title) => title),
      }),
    ]);
  }

  get(name: Oid): TargetHealth | undefined {
    return this.targets.isContext(name) ? (this.sampled.get(name) ?? UNKNOWN) : undefined;
  }

  nextHigherPair(name: Oid): readonly [Oid, TargetHealth] | undefined {
    const { rows } = this.targets.addresses;
    for (let next = rows.nextHigherKey(name); next !== undefined; next = rows.nextHigherKey(next)) {
      const health = this.get(next);
      if (health) return [next, health];
    }
    return undefined;
  }

  #titles(): RowSource<Octets> {
    return {
      get: (name) => this.get(name) && this.targets.titleOf(name),
      nextHigherPair: (name) => {
        const [next] = this.nextHigherPair(name) ?? [];
        return next === undefined ? undefined : [next, this.targets.titleOf(next)];
      },
    };
  }

  /** Samples overlap, and end in any order. An answer dates from when it came, and a silence from when it began. */
  record(name: Octets, shown: 'up' | Failure, beganAt: number, heardAt = beganAt): void {
    let health = this.sampled.get(name);
    if (!health && !this.targets.isContext(name)) return;
    if (!health) {
      health = { ...UNKNOWN };
      this.sampled.set(name, health);
    }
    const isDown = shown !== 'up';
    health.samples++;
    if (isDown) health.failures++;
    const isSilent = isDown && isUnanswered(shown);
    if (isSilent ? beganAt < health.heardAt : heardAt < health.silentAt) return;
    if (!isSilent && heardAt < (isDown ? health.heardAt : health.refusedAt)) return;
    if (isDown && !isSilent) health.refusedAt = heardAt;
    if (isSilent) health.silentAt = this.engine.clock.now();
    else health.heardAt = Math.max(health.heardAt, heardAt);
    const status = isDown ? 'down' : 'up';
    if (status !== health.status) health.since = this.engine.clock.wall();
    health.status = status;
    health.failure = isDown ? shown : undefined;
    for (const listener of this.listeners) listener(name, shown, isSilent ? beganAt : heardAt);
  }
}
