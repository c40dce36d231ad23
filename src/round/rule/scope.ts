// One sample, as all of a rule's formulas see it.

import type { Syntax } from '../../smi/definition.js';
import { type Instances, NO_INSTANCES, unionOf } from '../../snmp/sampling/instances.js';
import { unaskedOf } from '../../snmp/sampling/picks.js';
import { type Reading, UNASKED } from '../../snmp/sampling/sample.js';
import type { Moment } from '../delta.js';
import type { Layout, RowSource } from './layout.js';
import type { Timing } from './past.js';
import type { ObjectFormula } from './program.js';

/** What a round knows beyond the readings. */
export interface Circumstances extends Moment {
  readonly beganAt: number;
  readonly clockShift: number;
  readonly facts: Readonly<Record<string, string>> | undefined;
  /** The agent wants new words for the alarms that stand. */
  readonly rewords?: boolean | undefined;
  readonly isPrompted?: boolean | undefined;
  /** Takes each spare query that the round needs, whether the next will most likely need it too, and its rows if not all. */
  want(query: number, isRegular: boolean, rows?: Instances): void;
}

/** While no row has only a fallback, they are looked for in one round out of so many. */
const FALLBACK_ROUNDS = 5;

/** Whether the device gave it, or some of it. */
export const isAnswer = (reading: Reading): boolean => reading !== UNASKED && (reading.complete || reading.count > 0);

export class Scope {
  /** What is wanted from now on is for names, descriptions and words. */
  isOccasional = false;
  /** An object was wanted that has not been read, so the round will be judged again. */
  isWaiting = false;
  /** An aggregate has found nothing to range over. */
  lacksRows = false;

  constructor(
    readonly layout: Layout,
    private readonly readings: readonly Reading[],
    readonly circumstances: Circumstances,
    readonly timing: Timing,
    /** The device's sysUpTime in the sample before, if it has not restarted since. */
    readonly upTimeBefore: number | undefined,
    readonly hasRebooted: boolean,
  ) {}

  /** UNASKED for a spare that nobody has wanted. */
  reading(object: ObjectFormula): Reading {
    return this.readings[this.layout.queryOf.get(object) as number] as Reading;
  }

  wanted(object: ObjectFormula, rows?: Instances, isRegular = !this.isOccasional): Reading {
    const query = this.layout.queryOf.get(object) as number;
    const reading = this.readings[query] as Reading;
    if (rows === NO_INSTANCES || !this.layout.work.queries[query]?.isSpare) return reading;
    this.circumstances.want(query, isRegular, rows);
    if (unaskedOf(reading, rows) !== NO_INSTANCES) this.isWaiting = true;
    return reading;
  }

  syntaxOf(object: ObjectFormula): Syntax | undefined {
    return this.layout.work.queries[this.layout.queryOf.get(object) as number]?.syntax;
  }

  /** A walk that was cut short takes no row away. */
  rowsOf({ givers, fallbacks }: RowSource, before: Instances, round: number): [Instances, isWhole: boolean] {
    let instances = NO_INSTANCES;
    let isWhole = true;
    const add = (reading: Reading): void => {
      instances = unionOf(instances, reading.instances);
      isWhole &&= reading.complete && reading !== UNASKED && !reading.isPartial;
    };
    for (const object of givers) add(this.reading(object));
    const isRegular = instances !== before || instances === NO_INSTANCES;
    if (isRegular || round % FALLBACK_ROUNDS === 0)
      for (const object of fallbacks) add(this.wanted(object, undefined, isRegular && !this.isOccasional));
    return [isWhole ? instances : unionOf(instances, before), isWhole];
  }
}
