// Labels that a rule reads, and that would leave it without a value.

import { rowNameOf } from '../../fleet/targets/row-name.js';
import { argumentsOf } from '../../round/rule/formula.js';
import { isClearNumber } from '../../round/rule/number-in.js';
import { partsOf } from '../../round/rule/program.js';
import type { Clauses } from '../../rules/clauses.js';
import { nearest, quoted } from '../../smi/spelling.js';
import type { Octets } from '../../snmp/value.js';
import type { Clause, Draft } from '../draft.js';
import type { Line } from '../text/line.js';
import { chosenBy, labelIndexOf } from './choices.js';
import { warnInBrief } from './target-warnings.js';

const BUILT_IN = ['name', 'address'];

function warnIfUnknown(key: string, line: Line, draft: Draft): void {
  const known = [...BUILT_IN, ...labelIndexOf(draft).keys];
  if (known.includes(key)) return;
  const guess = nearest(key, known);
  const advice = guess === undefined ? '' : `; did you mean ${quoted(guess)}?`;
  draft.warn(line, `no target has the label ${quoted(key)}${advice}`, `label ${key}`);
}

/** The cell is not quoted: in a row that has slipped, it may be a secret. */
function warnOfUnclearNumbers(key: string, tag: Octets, rule: Line, draft: Draft): void {
  if (!draft.isFirst(`number ${tag} ${key}`)) return;
  const text = `the label ${quoted(key)} is no clear number, and the rule at ${rule.where} needs one; write it as 1000 or 0.5`;
  const unclear = draft.targets.filter(chosenBy([tag], draft)).filter(({ name }) => {
    const labels = draft.config.targetLabels.get(rowNameOf(name)) ?? {};
    return Object.hasOwn(labels, key) && !isClearNumber(labels[key] as string);
  });
  warnInBrief(
    draft,
    unclear.map(({ line }) => ({ line, text, topic: `number ${key}` })),
  );
}

const LABEL_OR_TEXT =
  /(?<![\w.])target\.(?:["“]([^"”]*)["”]|['‘]([^'’]*)['’]|([\w-]+(?:\.[\w-]+)*))|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/gi;

/** From its text, since a formula does not tell which `let` or `except` a part of it came from. */
function labelsIn({ word, text }: Clause): string[] {
  const expressions = word === 'say' ? (text.replaceAll('{{', '').match(/\{[^{}]*\}/g) ?? []).join(' ') : text;
  return [...expressions.matchAll(LABEL_OR_TEXT)].flatMap(
    ([, inDouble, inSingle, plain]) => (inDouble ?? inSingle ?? plain)?.toLowerCase() ?? [],
  );
}

/** Once every target has its labels. */
export function warnOfUnknownLabels(written: readonly Clause[], draft: Draft): void {
  for (const clause of written.filter(({ isShipped }) => !isShipped))
    for (const key of labelsIn(clause)) warnIfUnknown(key, clause.line, draft);
}

export function warnOfLabels(written: readonly Clause[], clauses: Clauses, tag: Octets, draft: Draft): void {
  warnOfUnknownLabels(written, draft);
  const { where, value, when, until, label, say = [] } = clauses;
  for (const part of [where, value, when, until, label, ...say].flatMap((one) =>
    typeof one === 'object' ? partsOf(one) : [],
  )) {
    const [first] = argumentsOf(part);
    const read = first?.op === 'value' ? value : first;
    if (part.op !== 'number' || read?.op !== 'target') continue;
    const clause = written.find((one) => labelsIn(one).includes(read.key)) ?? written[0];
    if (clause) warnOfUnclearNumbers(read.key, tag, clause.line, draft);
  }
}
