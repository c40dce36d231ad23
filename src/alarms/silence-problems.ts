// Why a silence matches nothing: its choice takes no target, or nothing there has its label.
import { folded, termsOf } from '../fleet/targets/choice.js';
import type { Targets } from '../fleet/targets/targets.js';
import { nearest, quoted } from '../smi/spelling.js';
import { type Octets, toText } from '../snmp/value.js';
import type { Alarms } from './alarms.js';
import { EVERY_TARGET, LOOKING, type SilenceRow } from './silence-table.js';

const MAX_GUESSES = 2000;
/** A label is looked for on so many devices at most. */
const MAX_ASKED = 8;

function guess(targets: Targets, term: string): string | undefined {
  const choices = new Set<string>();
  const wanted = folded(term.slice(term.indexOf('=') + 1));
  for (const name of targets.contexts('')) {
    for (const [key, value] of Object.entries(targets.labelsOf(name))) {
      if (folded(value) === wanted) return `${key}=${value}`;
      if (choices.size < MAX_GUESSES) choices.add(`${key}=${value}`);
    }
    if (choices.size < MAX_GUESSES)
      for (const tag of [targets.titleOf(name), ...targets.tagsOf(name)]) choices.add(toText(tag));
  }
  return nearest(term, choices);
}

/** Names the terms of a choice that take no target, with a guess for the first. Empty if there are none. */
function choiceProblem(targets: Targets, choice: Octets): string {
  const idle = termsOf(choice, ({ tag }) => !tag.includes(',') || isOneLabel(targets, tag))
    .filter(({ tag }) => targets.tagged(tag).size === 0)
    .map(({ tag }) => toText(tag));
  if (idle[0] === undefined) return '';
  const meant = guess(targets, idle[0]);
  const advice = meant ? `; did you mean ${meant}?` : ', so that matches nothing but a ping or lookup of such a host.';
  return `No target has the name, tag or label ${idle.join(' or ')}${advice}`;
}

/** As `site=Lyon, France` is: the whole takes targets, and no part does. */
const isOneLabel = (targets: Targets, choice: Octets): boolean =>
  targets.tagged(choice).size > 0 && choice.split(',').every((part) => targets.tagged(part.trim()).size === 0);

/** dismandSilenceProblem. */
export class SilenceProblems {
  readonly #labelProblems = new WeakMap<SilenceRow, string>();
  #isLooking = false;

  constructor(
    private readonly targets: Targets,
    private readonly alarms: Alarms,
    private readonly labelsAt: (target: Octets) => Promise<string[] | undefined>,
  ) {}

  of(row: SilenceRow): string {
    const tag = row.values.dismandSilenceTag;
    return (tag !== EVERY_TARGET && choiceProblem(this.targets, tag)) || (this.#labelProblems.get(row) ?? '');
  }

  /** For one silence at a time, so that many SETs do not flood the devices. */
  async lookForLabel(row: SilenceRow): Promise<void> {
    const { dismandSilenceTag: tag, dismandSilenceLabel } = row.values;
    const names = tag === EVERY_TARGET ? this.targets.contexts('') : [...this.targets.tagged(tag)];
    if (this.#isLooking || names.length === 0 || names.length > MAX_ASKED || !this.alarms.isStarted) return;
    const label = toText(dismandSilenceLabel);
    if (this.alarms.standing.valuesArray().some((one) => one.label === label && this.targets.chooses(tag, one.target)))
      return;
    this.#isLooking = true;
    this.#labelProblems.set(row, LOOKING);
    const lists = await Promise.all(names.map((name) => this.labelsAt(name).catch(() => undefined)));
    this.#isLooking = false;
    this.#labelProblems.delete(row);
    const labels = new Set(lists.flatMap((list) => list ?? []));
    if (lists.includes(undefined) || labels.has(label)) return;
    const meant = nearest(label, labels);
    const advice = meant ? `; did you mean ${quoted(meant)}?` : '.';
    this.#labelProblems.set(
      row,
      `Nothing that is watched there has the label ${quoted(label)}, so that matches nothing${advice}`,
    );
  }
}
