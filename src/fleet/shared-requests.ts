import { type Deadline, isDropped, type Pool } from '../../workers/contract.js';
import { failedSample, type Query, type Reading, type Sample } from '../snmp/sample.js';
import type { Health } from './health.js';
import type { Route } from './targets/targets.js';

interface Asker {
  readonly queries: readonly Query[];
  readonly withSysUpTime: boolean;
  readonly deadline: Deadline;
  readonly answer: (sample: Sample) => void;
}

/** Makes one task of all that is asked of a device at the same moment. */
export class SharedRequests {
  #waiting = new Map<string, { route: Route; askers: Asker[] }>();

  constructor(
    private readonly pool: Pool,
    private readonly health: Health,
  ) {}

  sample(route: Route, queries: readonly Query[], withSysUpTime: boolean, deadline: Deadline): Promise<Sample> {
    if (this.#waiting.size === 0) queueMicrotask(() => this.#flush());
    const { key } = route;
    return new Promise((answer) => {
      const batch = this.#waiting.get(key) ?? { route, askers: [] };
      this.#waiting.set(key, batch);
      batch.askers.push({ queries, withSysUpTime, deadline, answer });
    });
  }

  #flush(): void {
    const waiting = this.#waiting;
    this.#waiting = new Map();
    for (const { route, askers } of waiting.values()) void this.#run(route, askers);
  }

  async #run({ peer, contextName }: Route, askers: readonly Asker[]): Promise<void> {
    const queries: Query[] = [];
    const exact = new Map<string, number>();
    const wildcards = new Map<string, number>();
    const positionOf = (query: Query): number => {
      const known = query.wildcard ? wildcards : exact;
      const position = known.get(query.oid) ?? queries.push(query) - 1;
      known.set(query.oid, position);
      return position;
    };
    const positions = askers.map((asker) => asker.queries.map(positionOf));
    const deadline = {
      startWithinMs: askers.reduce(
        (least, { deadline }) => Math.min(least, deadline.startWithinMs),
        Number.POSITIVE_INFINITY,
      ),
      finishWithinMs: askers.reduce((most, { deadline }) => Math.max(most, deadline.finishWithinMs), 0),
    };
    const withSysUpTime = askers.some((asker) => asker.withSysUpTime);
    const outcome = await this.pool.run('sample', { peer, contextName, queries, withSysUpTime }, deadline);
    const { readings, sysUpTime } = isDropped(outcome) ? failedSample(queries, outcome.dropped) : outcome;
    if (!isDropped(outcome)) this.health.record(peer.name, readings);
    for (const [at, { answer }] of askers.entries()) {
      answer({ readings: (positions[at] as number[]).map((position) => readings[position] as Reading), sysUpTime });
    }
  }
}
