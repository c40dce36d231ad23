// From the clauses of an alarm to its row of dismandRuleTable, with each mistake at the line of its clause.

import { dismandRuleTable } from '../../mibs/rule/tables.js';
import type { Remark } from '../../rules/clauses.js';
import { compileRule } from '../../rules/compile.js';
import { MAX_RULE_BYTES } from '../../rules/language/limits.js';
import { parseRule, parseRuleOf } from '../../rules/language/parse-rule.js';
import { bare } from '../../rules/language/settings.js';
import { type Family, type ReadingBlock, STANDARD } from '../../rules/readings.js';
import { quoted } from '../../smi/spelling.js';
import { messageOf } from '../../snmp/errors.js';
import { type Octets, toOctets, toText } from '../../snmp/value.js';
import { type ConfigRow, rowRequest } from '../../tables/row-request.js';
import type { AlarmBlock, Clause, Draft } from '../draft.js';
import { warnOfLabels } from '../targets/label-warnings.js';
import { Line, limited } from '../text/line.js';
import { textOf } from './clause-lines.js';
import { requireEvent } from './event-rows.js';
import { clausesInForce } from './former-rules.js';
import { withoutIdleLets } from './let-order.js';
import { distinctName } from './long-names.js';
import { isOwnObject, tagOf, warnIfNowhere } from './rule-words.js';

function onlyWord({ text, line }: Clause, what: string, advice: string): string {
  const words = new Line(text, line.file, line.number);
  const word = words.word(what);
  if (words.hasMore) throw new Error(advice);
  return word;
}

/** A clause takes the rest of its line, so blanks in a label's value need no quotes. A blank before `=` is a mistake. */
const choiceText = (clause: Clause): string =>
  clause.text.includes('=') && !/["'“‘\\]|[^,\s]\s[^,]*=/.test(clause.text)
    ? clause.text
    : onlyWord(clause, 'the tag', 'a rule takes one tag');

/** An event with a long name has a shorter one in its row, and the rule must use that. */
function eventText(clause: Clause, draft: Draft): string {
  const word = onlyWord(clause, 'the event', 'a clause names one event; put a name with blanks in quotes');
  const name = distinctName(word);
  requireEvent(clause.line, draft, name);
  return toText(name) === clause.text ? clause.text : `"${toText(name)}"`;
}

/** dismand has none of the shipped readings' objects. */
function warnIfReadNowhere(line: Line, draft: Draft, tag: Octets, reading: string, option: string): void {
  if (tag !== '') return;
  const isOwn = (block: ReadingBlock): boolean => {
    const { clauses } = parseRuleOf(`of ${reading}\nwhen value == value`, block, draft.names);
    return !clauses || isOwnObject(compileRule(clauses, draft.names).subject.oid);
  };
  if (draft.readings.some((block) => block.name === reading && isOwn(block))) return;
  draft.warn(
    line,
    `dismand itself has no ${reading} reading; name the devices to watch with defaultTarget or ${option}`,
  );
}

/** Kinds show only with a block: `minutes == "low"` reads well by itself. Makers' blocks are many, and wait for their devices. */
function checkFit(text: string, reading: string, lineOf: (remark: Remark) => Line, draft: Draft): void {
  const { readings } = draft.config;
  const families = readings.familiesOf(reading);
  const mistakeWith = (block: ReadingBlock, names = draft.names): Remark | undefined =>
    parseRuleOf(text, block, names, readings).mistakes[0];
  const unfit = families
    .flatMap(({ device, blocks }) => (device === undefined ? blocks : []))
    .flatMap((block) => {
      const mistake = mistakeWith(block);
      return mistake ? [{ mistake, title: quoted(`${reading} ${block.title}`.trim()) }] : [];
    });
  const [first] = unfit;
  const fitsNone = ({ id, blocks }: Family): boolean =>
    blocks.every((block) => mistakeWith(block, id === STANDARD ? undefined : draft.names.forMaker(id)));
  if (first && families.every(fitsNone)) draft.fail(lineOf(first.mistake), first.mistake.message);
  else
    for (const { mistake, title } of unfit)
      draft.warn(lineOf(mistake), `the rule passes over the reading ${title}: ${mistake.message}`, title);
}

export function addAlarmRow(block: AlarmBlock, draft: Draft): void {
  const { name: title, line, defaultTag, hasLostLine, copies } = block;
  const clauses = clausesInForce(block, draft);
  const written: Clause[] = [];
  let tag: Octets | undefined = clauses.has('on') ? undefined : defaultTag;
  for (const clause of withoutIdleLets(clauses)) {
    const { word } = clause;
    try {
      if (word === 'on') tag = tagOf(choiceText(clause), clause.line, draft);
      else {
        const text = word === 'event' || word === 'clear' ? eventText(clause, draft) : clause.text;
        written.push({ ...clause, text });
      }
    } catch (error) {
      draft.fail(clause.line, messageOf(error));
    }
  }
  if (tag !== undefined) draft.ruleTags.add(tag);
  const reading = bare(clauses.get('of')?.text ?? '');
  if (reading) draft.usedReadings.add(reading);
  if (draft.faultyReadings.has(reading)) return;
  if (!clauses.has('when')) {
    // The line that could not be read is most likely the one that is missed.
    if (hasLostLine) return;
    throw new Error(`the alarm ${quoted(title)} needs a when clause, such as: when ifOperStatus == down`);
  }

  const text = textOf(written);
  const octets = limited(text, `the alarm ${quoted(title)}`, MAX_RULE_BYTES);
  const parsed = parseRule(text, draft.names, draft.config.readings);
  const lineOf = (remark: Remark): Line => written[remark.line - 1]?.line ?? line;
  for (const mistake of parsed.mistakes) draft.fail(lineOf(mistake), mistake.message);
  for (const warning of parsed.warnings) draft.warn(lineOf(warning), warning.message, warning.message);
  if (!parsed.clauses || tag === undefined) return;

  if (reading) checkFit(text, reading, lineOf, draft);
  const [read, watched] = [parsed.clauses, tag];
  draft.later(line, () => warnOfLabels(written, read, watched, draft));
  const option = copies ? '-T' : 'on';
  if (reading) warnIfReadNowhere(line, draft, tag, reading, option);
  else warnIfNowhere(line, draft, tag, compileRule(parsed.clauses, draft.names).subject.oid, option);
  const name = distinctName(title);
  if (name !== toOctets(title))
    draft.warn(line, `a name has 32 bytes at most, so notifications call this alarm ${quoted(toText(name))}`, 'name');
  const row = rowRequest(dismandRuleTable, [draft.owner, name], { dismandRuleTargetTag: tag, dismandRuleText: octets });
  draft.add(line, row, `the alarm ${quoted(toText(name))}`);
  if (block.shippedName) Object.assign(draft.config.rows.at(-1) as ConfigRow, { shippedName: block.shippedName });
}
