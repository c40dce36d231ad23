// The `--rule` and `-T` of `history`.

import { rulesOf } from '../config/receiver-rules.js';
import { type ChoiceTerm, fits, type Labels, termsOf } from '../fleet/targets/choice.js';
import { guessLabel } from '../fleet/targets/choice-advice.js';
import { rowNameOf } from '../fleet/targets/row-name.js';
import type { Names } from '../smi/names.js';
import { nearest, quoted } from '../smi/spelling.js';
import { type Octets, toOctets, toText } from '../snmp/value.js';
import { impliedIndex } from '../tables/table-index.js';
import type { Manager } from './manager.js';
import { ruleNamesAt } from './rule-names.js';
import { type Fields, readSection, type Section } from './status/reader.js';
import { complain } from './terminal.js';

type Test = (record: Fields) => boolean;

const TAGS: Section = { index: { name: impliedIndex(1, 32) }, columns: { tags: 'snmpTargetAddrTagList' } };

const advice = (guess: string | undefined): string => (guess ? `; did you mean ${guess}?` : '.');

export async function ruleTest(list: string, records: readonly Fields[], manager: Manager): Promise<Test> {
  const known = await ruleNamesAt(manager);
  for (const { rule } of records) known.add(String(rule));
  const spellings = (name: string): string[] => [name, ...rulesOf(name).map(toText)];
  const wanted = new Set(spellings(list));
  for (const name of known.has(list) ? [] : list.split(',').map((one) => one.trim()))
    if (!spellings(name).some((one) => known.has(one)))
      complain(`The rule ${quoted(name)} matches nothing in the history${advice(nearest(name, known))}`);
  return ({ rule }) => wanted.has(String(rule));
}

/** By the tags that a target has now, and the labels that it had when its alarm ended. */
export async function targetTest(
  choice: string,
  records: readonly Fields[],
  manager: Manager,
  names: Names,
): Promise<Test> {
  const tagsOf = new Map<Octets, Octets[]>();
  for (const { name, tags } of await readSection(manager, names, TAGS))
    tagsOf.set(toOctets(String(name)), toOctets(String(tags)).split(/[ \t\r\n]/));
  const allTags = new Set([...tagsOf.values()].flat());
  const labelsOf = ({ labels }: Fields): Labels => JSON.parse(String(labels || '{}'));
  const takes = (term: ChoiceTerm, record: Fields): boolean => {
    const name = toOctets(String(record.target ?? ''));
    return fits(term, [name, ...(tagsOf.get(rowNameOf(name)) ?? [])], labelsOf(record));
  };
  const exists = (term: ChoiceTerm): boolean =>
    allTags.has(rowNameOf(term.tag)) || allTags.has(term.tag) || records.some((one) => takes(term, one));
  const terms = termsOf(toOctets(choice), exists);
  if (choice === '*') return () => true;
  if (terms.every(({ tag }) => tag === ''))
    throw new Error('-T takes a tag or KEY=VALUE, or several with commas between them');
  for (const term of terms.filter((one) => !exists(one))) {
    const guess = guessLabel(term, records.map(labelsOf)) ?? nearest(toText(term.tag), [...allTags].map(toText));
    complain(`${quoted(toText(term.tag))} matches no target in the history${advice(guess)}`);
  }
  return (record) => terms.some((term) => takes(term, record));
}
