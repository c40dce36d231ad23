// The alarms of the rule `dismand`: one for each of its own parts that has failed for a while.
import type { Engine } from '../agent/engine.js';
import { DISMAND_HEALTH_ENTRY } from '../smi/dismand-oids.js';
import { child, EMPTY_OID } from '../snmp/oid.js';
import type { Alarm, Ending, Severity } from './alarm.js';
import type { Alarms } from './alarms.js';

const RULE = 'dismand';
const REVIEW_MS = 1000;

/** How a part fares now. */
export interface Finding {
  /** The alarm's label. */
  readonly part: string;
  /** `unknown` neither raises an alarm nor ends one. */
  readonly state: 'well' | 'unknown' | Failing;
}

export interface Failing {
  /** It holds no secret. For a critical part anyone may see it, so it holds no address or path either. */
  readonly what: string;
  readonly consequence: string;
  /** Critical is what keeps dismand from sampling or storing. */
  readonly severity: Severity;
  /** How long it must last to be an alarm. */
  readonly forMs: number;
  /** How long the part must then be well, so that one which fails by turns is one alarm. */
  readonly settleMs: number;
}

/** Looks at some parts. The alarm of a part that none of them lists is withdrawn. */
export type Inspection = () => Finding[];

interface Fault {
  readonly part: string;
  readonly what: string;
}

interface Receiver {
  readonly kind: string;
  readonly name: string;
}

export const partOf = ({ kind, name }: Receiver): string => `${kind} receiver ${name}`;

/** A receiver's trouble is for the other receivers. */
export const isAbout = ({ cause, label }: Pick<Alarm, 'cause' | 'label'>, receiver: Receiver): boolean =>
  cause === 'dismand' && label === partOf(receiver);

interface Episode {
  readonly since: number;
  /** From when a part that is well has recovered. */
  settledAt: number;
  id?: string;
}

export class OwnTrouble {
  /** By part. */
  readonly #episodes = new Map<string, Episode>();
  readonly #inspections: Inspection[] = [];
  #hasLeft = false;

  constructor(
    private readonly engine: Pick<Engine, 'clock' | 'scheduler'>,
    private readonly alarms: Alarms,
  ) {}

  watch(...inspections: Inspection[]): void {
    this.#inspections.push(...inspections);
  }

  /** Before the alarms that nobody has claimed are withdrawn. */
  start(): void {
    const { clock, scheduler } = this.engine;
    const now = clock.now();
    for (const { label, id } of this.alarms.claim(RULE)) {
      // Two agents whose states were merged may both have raised it.
      if (this.#episodes.has(label)) this.alarms.end(id, 'withdrawn');
      else this.#episodes.set(label, { since: now, settledAt: now, id });
    }
    scheduler.every(Math.ceil(now) + REVIEW_MS, REVIEW_MS, () => this.#review());
  }

  /** What keeps dismand from sampling or storing now, whether or not its alarm is due yet. */
  faults(): Fault[] {
    return this.#findings().flatMap(({ part, state }) =>
      typeof state === 'object' && state.severity === 'critical' ? [{ part, what: state.what }] : [],
    );
  }

  canSampleAndStore(): boolean {
    return this.faults().length === 0;
  }

  /** For an agent that stops with an alarm that no successor will know of. Says whether there is an end to send. */
  leave(part: string, ending: Ending): boolean {
    this.#hasLeft = true;
    return this.#end(part, ending);
  }

  #findings(): Finding[] {
    return this.#inspections.flatMap((inspect) => inspect());
  }

  #review(): void {
    if (this.#hasLeft) return;
    const now = this.engine.clock.now();
    const findings = this.#findings();
    for (const part of this.#episodes.keys())
      if (!findings.some((finding) => finding.part === part)) this.#end(part, 'withdrawn');
    for (const { part, state } of findings) {
      if (typeof state === 'object') this.#failing(part, state, now);
      else if (state === 'well' && now >= (this.#episodes.get(part)?.settledAt ?? now)) this.#end(part, 'recovered');
    }
  }

  #failing(part: string, { what, consequence, severity, forMs, settleMs }: Failing, now: number): void {
    const episode = this.#episodes.get(part) ?? { since: now, settledAt: now };
    this.#episodes.set(part, episode);
    episode.settledAt = now + settleMs;
    if (episode.id !== undefined || now - episode.since < forMs) return;
    episode.id = this.alarms.raise({
      source: RULE,
      cause: 'dismand',
      owner: '',
      rule: RULE,
      target: '',
      address: '',
      instance: EMPTY_OID,
      severity,
      label: part,
      value: '',
      text: `${what}, so ${consequence}`,
      object: child(DISMAND_HEALTH_ENTRY, 1),
    });
  }

  #end(part: string, ending: Ending): boolean {
    const id = this.#episodes.get(part)?.id;
    this.#episodes.delete(part);
    if (id === undefined) return false;
    return this.alarms.end(id, ending, ending === 'recovered' ? { text: `dismand's ${part} works again` } : {});
  }
}
