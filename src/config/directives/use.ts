// `use` brings in the `alarm` blocks of rules/SET.conf.

import { seconds } from '../../base/duration.js';
import { quoted, unknown } from '../../smi/spelling.js';
import { type Octets, toText } from '../../snmp/value.js';
import type { AlarmBlock, Directives, Draft, UsedSet } from '../draft.js';
import { defineAlarm } from '../rules/alarm-block.js';
import { tagOf } from '../rules/rule-words.js';
import { shippedRules } from '../rules/shipped-files.js';
import { displaces, wasFree } from '../rules/taken-names.js';
import { chosenBy } from '../targets/choices.js';
import type { Line } from '../text/line.js';
import { readArguments } from '../text/options.js';

/** A new set is a file in rules/, and a word here. */
export const SETS = [
  'interfaces',
  'storage',
  'cpu',
  'memory',
  'sensors',
  'bgp',
  'ospf',
  'ups',
  'system',
  'optics',
  'printer',
];
const CHOICES = [...SETS, 'all'];

const shippedBlocks = (set: string, isNamed: boolean, tag: Octets, line: Line): AlarmBlock[] =>
  [...shippedRules(`${set}.conf`, line)].map(([name, clauses]) => ({
    name,
    shippedName: name,
    wasFree: wasFree(name, set, isNamed),
    line,
    defaultTag: tag,
    clauses,
    copies: [],
  }));

function warnOfOverlap({ set, tag, line }: UsedSet, others: readonly UsedSet[], draft: Draft): void {
  const tests = others.map((one) => chosenBy([one.tag], draft));
  for (const target of draft.targets.filter(chosenBy([tag], draft))) {
    const other = others.find((_, at) => tests[at]?.(target));
    if (!other) continue;
    const twice = `${quoted(toText(target.name))} gets the set ${set} from ${other.line.where} too`;
    draft.warn(
      line,
      `${twice}, so each of its alarms will come twice; let only one of the two lines choose it`,
      'overlap',
    );
    return;
  }
}

/** A rule has one choice of targets, so a set's rules for a further one are copies, with that choice in their names. */
function bringIn(set: string, isNamed: boolean, tag: Octets, line: Line, draft: Draft): UsedSet {
  const others = draft.usedSets.filter((one) => one.set === set);
  const blocks = shippedBlocks(set, isNamed, tag, line).map((shipped, at) => {
    const original = others[0]?.blocks[at];
    const block = original ? { ...shipped, name: `${shipped.name} (${toText(tag)})` } : shipped;
    const own = draft.alarms.get(block.name);
    if (own && displaces(own, block, draft)) return block;
    if (own)
      throw new Error(
        `the set ${set} has an alarm ${quoted(block.name)}, and so has ${own.line.where}; move that block below this line to change the shipped rule, or give it another name`,
      );
    original?.copies?.push(block);
    defineAlarm(block, draft);
    return block;
  });
  const used = { set, tag, line, blocks };
  draft.usedSets.push(used);
  if (others.length > 0) draft.later(line, () => warnOfOverlap(used, others, draft));
  return used;
}

/** The period of a set that is named goes before that of `all`, in either order. */
function setPeriod(used: UsedSet, period: NonNullable<UsedSet['period']>): void {
  const earlier = used.period;
  if (earlier?.isNamed && !period.isNamed) return;
  if (earlier?.isNamed === period.isNamed && earlier.seconds !== period.seconds)
    throw new Error(`${earlier.line.where} gives the set ${used.set} another period for the same targets`);
  used.period = period;
  for (const { clauses } of used.blocks)
    if (!clauses.has('every') || clauses.get('every')?.isShipped)
      clauses.set('every', { word: 'every', text: `${period.seconds}s`, line: period.line, isShipped: true });
}

export const useDirectives: Directives = {
  use(line, draft) {
    const tags: Octets[] = [];
    const periods: number[] = [];
    const words = readArguments(line, {
      '-T': (value) => tags.push(tagOf(value(), line, draft)),
      '-r': (value) => periods.push(seconds(value(), '-r')),
    });
    const named = words.flatMap((word) => word.toLowerCase().split(',')).filter(Boolean);
    if (named.length === 0) throw new Error(`name the sets to use: ${CHOICES.join(', ')}`);
    if (tags.length > 1 || periods.length > 1)
      throw new Error(
        'the line takes one -T and one -r; write another use line for another tag, or put commas between tags',
      );
    for (const word of named) if (!CHOICES.includes(word)) throw unknown('set', word, CHOICES);
    const [[tag = draft.defaultTarget], [period]] = [tags, periods];
    for (const set of SETS) {
      const isNamed = named.includes(set);
      if (!isNamed && !named.includes('all')) continue;
      const used =
        draft.usedSets.find((one) => one.set === set && one.tag === tag) ?? bringIn(set, isNamed, tag, line, draft);
      if (period !== undefined) setPeriod(used, { seconds: period, isNamed, line });
    }
  },
};
