// What a rule's alarms say. The objects that only the words need are read now.

import type { Wording } from '../alarms/alarm.js';
import { labellingOf } from '../alarms/labels.js';
import { argumentsOf, type Formula } from '../round/rule/formula.js';
import { Frame } from '../round/rule/frame.js';
import { capturedIn } from '../round/rule/judge-rule.js';
import { type ObjectFormula, objectsIn, type RuleProgram } from '../round/rule/program.js';
import { constantVector, valueAt } from '../round/rule/vectors.js';
import { type Memory, Sheet } from '../round/sheet.js';
import type { Names } from '../smi/names.js';
import { plainLine } from '../smi/plain-line.js';
import { concat, EMPTY_OID, type Oid } from '../snmp/oid.js';
import { SOLE_INSTANCE } from '../snmp/sampling/instances.js';
import { readingOf } from '../snmp/sampling/sample.js';
import { type Binding, bind, Tag, toText, type Value } from '../snmp/value.js';
import type { Compiled } from './compile.js';

/** Stands in a text for what has no value. */
const UNKNOWN = '?';

/** At most two decimals, or more if that would show 0, and no trailing zeros. */
export function numberText(number: number): string {
  const rounded = Number(number.toFixed(2)) || Number(number.toPrecision(2));
  return rounded.toLocaleString('en', { useGrouping: false, maximumFractionDigits: 20 });
}

interface Setting {
  readonly compiled: Compiled;
  readonly name: string;
  readonly names: Names;
  readonly facts: Readonly<Record<string, string>>;
}

/** The object whose labels a formula's value has. */
export function objectBehind(formula: Formula): ObjectFormula | undefined {
  return formula.op === 'object'
    ? formula
    : formula.op === 'first'
      ? objectBehind(formula.args[0] as Formula)
      : undefined;
}

/** Words the alarms of one round. */
export class Words {
  readonly #captured: (instance: Oid) => (Value | undefined)[];
  /** The parts of the label and the text that the round kept, each with its position there. */
  readonly #kept = new Map<Formula, number>();
  readonly #fetched: ObjectFormula[] = [];

  constructor(
    private readonly setting: Setting,
    memory: Memory | undefined,
  ) {
    const { work, value, label, say = [] } = setting.compiled;
    const program = work.rule as RuleProgram;
    const keys = [value, ...program.captures].map((formula) => JSON.stringify(formula));
    const visit = (formula: Formula): void => {
      const at = keys.indexOf(JSON.stringify(formula));
      if (at >= 0) this.#kept.set(formula, at);
      else if (formula.op === 'object') this.#fetched.push(formula);
      else argumentsOf(formula).forEach(visit);
    };
    for (const part of [value, label, ...say]) if (part && typeof part !== 'string') visit(part);
    this.#captured = capturedIn(program, memory);
  }

  /** What must be read to word the alarm of this instance. */
  namesFor(instance: Oid): Oid[] {
    const { label, isAboutPorts } = this.setting.compiled;
    return [
      ...(label && !isAboutPorts ? [] : this.#labelling(instance).names),
      ...this.#fetched.map((object) => nameIn(object, instance)),
    ];
  }

  /** An alarm that stands keeps its `label`. */
  wording(instance: Oid, found: ReadonlyMap<Oid, Binding>, label?: string): Partial<Wording> {
    const { compiled, name, facts } = this.setting;
    const textOf = this.#speaker(instance, found);
    const port = this.#labelling(instance).from(found, facts.charset);
    const own = compiled.label && textOf(compiled.label);
    const named = label !== undefined ? { label } : own ? { label: own } : port;
    const value = textOf(compiled.value);
    const usual = `${name}: ${named.label ? `${named.label} is ` : ''}${value ?? UNKNOWN}`;
    const parts = compiled.say?.map((part) => (typeof part === 'string' ? part : (textOf(part) ?? UNKNOWN)));
    // "{ifName} ({ifAlias})" should read well for a port without a description too.
    const text = parts?.includes('') ? parts.join('').replaceAll(' ()', '') : (parts?.join('') ?? usual);
    const [number] = this.#captured(instance);
    const revealed = (formula: Formula | string | undefined): Oid[] =>
      formula && typeof formula !== 'string' ? objectsIn(formula).map((object) => nameIn(object, instance)) : [];
    const [labelObject, ...more] = revealed(compiled.label);
    return {
      ...(labelObject && { labelObject }),
      ...named,
      ...(compiled.isAboutPorts && label === undefined && port.labelObject && { portName: port.label }),
      value: value ?? '',
      integer: Number.isSafeInteger(number?.value) || typeof number?.value === 'bigint' ? String(number?.value) : '',
      text,
      object: nameIn(compiled.subject, instance),
      // A label of several objects is shown only with the whole alarm.
      reveals: [...new Set([...more, ...revealed(compiled.value), ...(compiled.say ?? []).flatMap(revealed)])],
    };
  }

  #labelling(instance: Oid): ReturnType<typeof labellingOf> {
    const { compiled, names } = this.setting;
    const isOfDevice = compiled.subject.wildcard && !compiled.work.rule?.hasInstances;
    return labellingOf(names, isOfDevice ? EMPTY_OID : nameIn(compiled.subject, instance), instance);
  }

  /** Gives the text of a formula, if it has a value. */
  #speaker(instance: Oid, found: ReadonlyMap<Oid, Binding>): (formula: Formula) => string | undefined {
    const { names, facts } = this.setting;
    const captured = this.#captured(instance);
    const rawOf = (formula: Formula): Value | undefined => {
      const at = this.#kept.get(formula);
      return at === undefined
        ? formula.op === 'object'
          ? found.get(nameIn(formula, instance))
          : undefined
        : captured[at];
    };
    const reading = (object: ObjectFormula): ReturnType<typeof readingOf> => {
      const raw = rawOf(object);
      return readingOf(EMPTY_OID, raw ? [bind(EMPTY_OID, raw)] : []);
    };
    const around = {
      reading,
      want: () => undefined,
      marker: undefined,
      facts,
      continuous: false,
      upTimeBefore: undefined,
      time: 0,
      clockShift: 0,
    };
    const frame = new Frame(around, Sheet.blank(SOLE_INSTANCE), new Map());
    for (const [formula, at] of this.#kept) {
      const raw = captured[at];
      // An object's value is kept as the device gave it, and a text that the round worked out is kept in UTF-8.
      if (formula.op === 'object') continue;
      frame.give(
        formula,
        constantVector(1, raw && (typeof raw.value === 'string' ? toText(raw.value) : Number(raw.value))),
      );
    }
    return (formula) => {
      const raw = formula.op === 'object' ? rawOf(formula) : undefined;
      const object = objectBehind(formula);
      if (object && raw && typeof raw.value === 'string' && raw.type !== Tag.opaque)
        return names.textOf(bind(object.oid, raw), facts.charset);
      if (typeof raw?.value === 'bigint') return String(raw.value);
      const value = valueAt(frame.evaluate(formula), 0);
      return typeof value === 'number'
        ? ((object && names.labelOf(object.oid, value)) ?? numberText(value))
        : value && plainLine(value);
    };
  }
}

const nameIn = ({ oid, wildcard }: { oid: Oid; wildcard: boolean }, instance: Oid): Oid =>
  wildcard ? concat(oid, instance) : oid;
