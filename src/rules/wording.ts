// What a rule's alarms say, from the words that a round has given.

import { isDeepStrictEqual } from 'node:util';
import type { Alarm, Wording } from '../alarms/alarm.js';
import { type Labelling, labellingOf } from '../alarms/labels.js';
import { argumentsOf, type Formula } from '../round/rule/formula.js';
import { isAggregated, type ObjectFormula, objectsIn } from '../round/rule/program.js';
import type { Phrase, RuleWork, Words } from '../round/rule/work.js';
import type { Names } from '../smi/names.js';
import { concat, EMPTY_OID, type Oid } from '../snmp/oid.js';
import type { Query } from '../snmp/sampling/sample.js';
import type { Compiled } from './compile.js';

/** Stands in a text for what has no value. */
const UNKNOWN = '?';

/** The object whose labels a formula's value has. */
export function objectBehind(formula: Formula): ObjectFormula | undefined {
  if (formula.op === 'object') return formula;
  const inner = argumentsOf(formula)[formula.op === 'if' ? 1 : 0];
  return inner && ['first', 'if', 'link'].includes(formula.op) ? objectBehind(inner) : undefined;
}

const nameIn = ({ oid, wildcard }: Query, instance: Oid): Oid => (wildcard ? concat(oid, instance) : oid);

/** Only the round knows where a link has led. Within an aggregate it may lead anywhere in its column. */
function namesIn(formula: Formula, instance: Oid, isInAggregate: boolean): Oid[] {
  if (formula.op === 'object') return [nameIn(formula, instance)];
  const isLink = formula.op === 'link';
  const inner = argumentsOf(formula)
    .slice(isLink ? 1 : 0)
    .flatMap((one) => namesIn(one, instance, isInAggregate || isAggregated(formula)));
  return isLink && isInAggregate ? [(objectsIn(formula)[0] as ObjectFormula).oid, ...inner] : inner;
}

const revealed = (formulas: readonly (Formula | undefined)[], instance: Oid): Oid[] =>
  formulas.flatMap((formula) => (formula ? namesIn(formula, instance, false) : []));

export const phraseText = (phrase: Phrase | undefined, names: Names): string | undefined =>
  typeof phrase === 'object' ? names.nameOf(phrase[0]) : phrase;

/** A row that nothing else names goes by its index. */
export function indexLabelling({ subject, work }: Compiled, names: Names, instance: Oid): Labelling {
  const isOfDevice = subject.wildcard && !work.hasInstances;
  return { ...labellingOf(names, isOfDevice ? EMPTY_OID : nameIn(subject, instance), instance), names: [] };
}

interface Setting {
  readonly compiled: Compiled;
  /** The rule's. */
  readonly name: string;
  readonly names: Names;
  readonly charset: string | undefined;
}

/** An alarm that stands keeps its `standingLabel`. */
export function wordingOf(
  { compiled, name, names, charset }: Setting,
  instance: Oid,
  words: Words,
  standingLabel: string | undefined,
): Partial<Wording> {
  const { work, clauses, subject } = compiled;
  const label =
    standingLabel ??
    phraseText(words.label, names) ??
    indexLabelling(compiled, names, instance).from(new Map(), charset).label;
  const value = phraseText(words.value, names);
  const said = words.said.map((phrase) => phraseText(phrase, names) ?? UNKNOWN);
  const parts = clauses.say?.map((part) => (typeof part === 'string' ? part : said.shift()));
  const usual = `${name}: ${label ? `${label} is ` : ''}${value ?? UNKNOWN}`;
  const [byLabel = [], byOthers = []] = words.linked ?? [];
  const [labelObject, ...more] = [...byLabel, ...revealed([work.labels[words.labelFrom]], instance)];
  return {
    label,
    ...(standingLabel === undefined && labelObject && { labelObject }),
    value: value ?? '',
    integer: words.integer,
    // "{ifName} ({ifAlias})" should read well for a port without a description too.
    text: parts?.includes('') ? parts.join('').replaceAll(' ()', '') : (parts?.join('') ?? usual),
    object: nameIn(subject, instance),
    // A label of several objects is shown only with the whole alarm.
    reveals: [...new Set([...more, ...byOthers, ...revealed([work.value, ...work.said], instance)])],
  };
}

/** The objects that an alarm gives away are those of its row's new index. */
export function movedWording({ work }: Compiled, alarm: Alarm, instance: Oid): Partial<Wording> {
  // What a link has led to stays where it is.
  const own = new Set(revealed([work.value, ...work.labels, ...work.said], EMPTY_OID));
  const moving = work.queries.filter(({ oid }, at) => at === 0 || own.has(oid));
  const columns = new Map(moving.map((query) => [nameIn(query, alarm.instance), query]));
  const moved = (name: Oid): Oid => nameIn(columns.get(name) ?? { oid: name, wildcard: false }, instance);
  const { object, labelObject, reveals } = alarm;
  return { object: moved(object), labelObject: labelObject && moved(labelObject), reveals: reveals?.map(moved) };
}

/** The numbers that `when` and `until` compare the value with. */
export function limitsOf({ value, when, until }: RuleWork): [string, number][] {
  return Object.entries({ when, until }).flatMap(([name, test]): [string, number][] => {
    const [left, right] = test && /^[<>]/.test(test.op) ? argumentsOf(test) : [];
    const isLimit = right?.op === 'constant' && isDeepStrictEqual(left, value);
    return isLimit && typeof right.value === 'number' ? [[name, right.value]] : [];
  });
}
