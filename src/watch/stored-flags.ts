// A trigger's flags in the store: one record of all of them, and one for each instance that has changed since.

import type { Engine } from '../agent/engine.js';
import type { Lasting } from '../round/trigger/memory.js';
import type { Cause, Kept, TriggerWork } from '../round/trigger/work.js';
import { type Clock, fromWall } from '../scheduler/clock.js';
import { dotted, type Oid, oid } from '../snmp/oid.js';
import { type Integer, narrow } from '../snmp/value.js';
import type { Write } from '../store/store.js';
import { restoreValue, type StoredValue, storeValue } from '../store/stored-values.js';

/** Records of single instances, beyond two for each that the watch holds, before they are folded into the whole. */
const SPARE_RECORDS = 64;

type StoredInstance = readonly [
  instance: string,
  boolean: number,
  threshold: number,
  delta: number,
  last?: StoredValue,
];
type StoredFormerAlarm = readonly [Cause, instance: string, value: string, since: number, notifiedAt: number];

/** The record of one instance has this form too. It lists no instance where that has gone. */
interface StoredState {
  readonly started?: boolean;
  /** The bits of the existence test that the state belongs to. */
  readonly existence?: string | undefined;
  readonly instances: readonly StoredInstance[];
  /** Only in format 1. */
  readonly alarms?: readonly StoredFormerAlarm[];
}

/** One that format 1 kept with its watch's flags. */
export interface FormerAlarm {
  readonly cause: Cause;
  readonly instance: Oid;
  readonly value: Integer;
  readonly since: number;
  readonly notifiedAt: number;
}

/** The records of the store's `alarms` space that no watch has taken yet, by their watch and then their own key. */
export type Unclaimed = Map<string, Map<string, string>>;

const partKey = (watch: string, instance: string): string => `${watch}/${instance}`;

export function byWatch(records: ReadonlyMap<string, string>): Unclaimed {
  const unclaimed: Unclaimed = new Map();
  for (const [key, text] of records) {
    const [watch = ''] = key.split('/');
    unclaimed.set(watch, (unclaimed.get(watch) ?? new Map<string, string>()).set(key, text));
  }
  return unclaimed;
}

const existenceOf = ({ existence }: TriggerWork): string | undefined =>
  existence && String([existence.present, existence.absent, existence.changed]);

/** Whether an instance that is well fares the same after a restart that knows nothing of it. */
const needsNoRecord = ({ boolean, existence, threshold }: TriggerWork): boolean =>
  boolean?.startup === true && !existence && !threshold;

/** Undefined where the records belong to another existence test. */
export function flagsIn(
  records: ReadonlyMap<string, string>,
  clock: Clock,
  existence?: string,
): (Lasting & { formerAlarms: FormerAlarm[] }) | undefined {
  const instances = new Map<Oid, Kept>();
  const formerAlarms: FormerAlarm[] = [];
  let started = false;
  // The whole comes first, since its key starts the others.
  for (const key of [...records.keys()].sort()) {
    const stored = JSON.parse(records.get(key) as string) as StoredState;
    if ((stored.existence ?? existence) !== existence) return undefined;
    started ||= stored.started === true;
    const [, only] = key.split('/');
    if (only !== undefined) instances.delete(oid(only));
    for (const [name, boolean, threshold, delta, last] of stored.instances)
      instances.set(oid(name), { armed: [boolean, threshold, delta], last: last && restoreValue(last) });
    for (const [cause, name, value, since, notifiedAt] of stored.alarms ?? [])
      formerAlarms.push({
        cause,
        instance: oid(name),
        value: narrow(BigInt(value)),
        since,
        notifiedAt: fromWall(clock, notifiedAt),
      });
  }
  return { started, instances, formerAlarms };
}

export class StoredFlags {
  #hasRecords = false;
  /** Of the records of single instances. */
  #keys: Set<string> | undefined = undefined;

  constructor(
    private readonly engine: Engine,
    readonly key: string,
  ) {}

  restore(work: TriggerWork, records: ReadonlyMap<string, string>): ReturnType<typeof flagsIn> {
    this.#hasRecords = true;
    this.#keys = new Set([...records.keys()].filter((key) => key !== this.key));
    return flagsIn(records, this.engine.clock, existenceOf(work));
  }

  /** Most watches of a fleet never fire, and cost the store nothing. */
  mayStayEmpty(work: TriggerWork): boolean {
    return !this.#hasRecords && needsNoRecord(work);
  }

  /** After an edit that makes it matter which instances have been seen well. */
  isOwed(work: TriggerWork): boolean {
    return !this.#hasRecords && !needsNoRecord(work);
  }

  /** Whether records of instances that have come and gone have piled up. */
  isCluttered(size: number): boolean {
    return (this.#keys?.size ?? 0) > 2 * size + SPARE_RECORDS;
  }

  /** The text of the whole state. */
  whole(work: TriggerWork, { started, instances }: Lasting): string {
    return textOf(work, instances, started);
  }

  writePart(work: TriggerWork, instance: Oid, kept: Kept | undefined): void {
    const value = textOf(work, kept ? [[instance, kept]] : []);
    const key = partKey(this.key, dotted(instance));
    this.#hasRecords = true;
    this.#keys ??= new Set();
    this.#keys.add(key);
    this.engine.journal.write({ space: 'alarms', key, value });
  }

  /** Undefined removes all. `partsAgree` spares the removal of records that say the same. */
  writeWhole(value: string | undefined, partsAgree = false): void {
    const { journal } = this.engine;
    this.#hasRecords = value !== undefined;
    journal.write({ space: 'alarms', key: this.key, value });
    if (partsAgree) return;
    for (const key of this.#keys ?? []) journal.write({ space: 'alarms', key, value: undefined });
    this.#keys = undefined;
  }
}

function textOf(work: TriggerWork, kept: Iterable<readonly [Oid, Kept]>, started?: boolean): string {
  const instances = Array.from(
    kept,
    ([instance, { armed, last }]): StoredInstance =>
      last ? [dotted(instance), ...armed, storeValue(last)] : [dotted(instance), ...armed],
  );
  return JSON.stringify({ started, existence: existenceOf(work), instances } satisfies StoredState);
}

/** A record of just this instance's flags. Undefined for a source of alarms that keeps none. */
function partOf(records: ReadonlyMap<string, string>, source: string, instance: string): string | undefined {
  const [part, whole] = [records.get(partKey(source, instance)), records.get(source)];
  if (part !== undefined || whole === undefined) return part;
  const { existence, instances }: StoredState = JSON.parse(whole);
  return JSON.stringify({
    existence,
    instances: instances.filter(([name]) => name === instance),
  } satisfies StoredState);
}

/** In a merge of two states, takes the flags of these instances from the loser's `alarms` space. */
export function mergeFlags(
  instances: readonly { readonly source: string; readonly instance: string }[],
  loser: ReadonlyMap<string, string>,
): Write[] {
  return instances.flatMap(({ source, instance }): Write[] => {
    const value = partOf(loser, source, instance);
    return value === undefined ? [] : [{ space: 'alarms', key: partKey(source, instance), value }];
  });
}
