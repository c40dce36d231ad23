// A watch's rule or trigger, in the words of the page.

import { isDeepStrictEqual } from 'node:util';
import type { Alarm } from '../alarms/alarm.js';
import { rowNameOf } from '../fleet/targets/row-name.js';
import type { Running } from '../mibs/mibs.js';
import type { Rule } from '../mibs/rule/rule.js';
import { numberText, objectBehind } from '../rules/wording.js';
import { plainLine } from '../smi/plain-line.js';
import type { Oid } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';
import { Watch } from '../watch/watch.js';
import { conditionOf } from './rules.js';

const SIGNS = { unequal: '!=', equal: '==', less: '<', lessOrEqual: '<=', greater: '>', greaterOrEqual: '>=' };

export const watchesAt = ({ services }: Running, target: Octets): Watch[] =>
  services.sampler.membersAt(rowNameOf(target)).filter((member) => member instanceof Watch);

export const watchOf = (running: Running, { target, source }: Pick<Alarm, 'target' | 'source'>): Watch | undefined =>
  watchesAt(running, target).find((watch) => watch.source === source);

export const ruleOf = ({ mibs }: Running, { job }: Watch): Rule | undefined =>
  job.work.rule && mibs.rule.running.get(job.row.index);

/** The word that an enumeration has for a value. */
export function wordFor({ engine }: Running, { job: { work } }: Watch, value: number): string | undefined {
  const object: Oid | undefined = work.rule
    ? objectBehind(work.rule.value)?.oid
    : work.delta
      ? undefined
      : work.queries[0].oid;
  return object && engine.names().labelOf(object, value);
}

export const valueText = (running: Running, watch: Watch, value: number | string): string =>
  typeof value === 'string' ? plainLine(value) : (wordFor(running, watch, value) ?? numberText(value));

/** The numbers that its value is compared with, by name. */
export function limitsOf({ job: { work } }: Watch): [string, number][] {
  const { rule, threshold, boolean } = work;
  if (!rule)
    return Object.entries({ rising: threshold?.rising, falling: threshold?.falling, limit: boolean?.value }).flatMap(
      ([name, limit]): [string, number][] => (limit === undefined ? [] : [[name, Number(limit)]]),
    );
  return Object.entries({ when: rule.when, until: rule.until }).flatMap(([name, test]): [string, number][] => {
    const [left, right] = test && 'args' in test && /^[<>]/.test(test.op) ? test.args : [];
    const isLimit = right?.op === 'constant' && isDeepStrictEqual(left, rule.value);
    return isLimit && typeof right.value === 'number' ? [[name, right.value]] : [];
  });
}

/** What it looks for. */
export function whatOf(running: Running, watch: Watch): string {
  const { work, row } = watch.job;
  const ruleRow = work.rule && running.mibs.rule.table.rows.get(row.index);
  if (ruleRow) return conditionOf(ruleRow);
  const object = running.engine.names().nameOf(work.queries[0].oid);
  const { boolean, threshold } = work;
  return [
    work.delta ? `the change of ${object}` : object,
    boolean && `${SIGNS[boolean.comparison]} ${boolean.value}`,
    threshold && `rising at ${threshold.rising}, falling at ${threshold.falling}`,
  ]
    .filter(Boolean)
    .join(' ');
}
