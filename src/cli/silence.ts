import { setTimeout } from 'node:timers/promises';
import { dismandSilenceTable, LOOKING, MAX_SILENCE_SECONDS, silenceName } from '../alarms/silence-table.js';
import { millisecondsIn, seconds } from '../base/duration.js';
import { silencedLabel } from '../config/directives/silences.js';
import { distinctName } from '../config/rules/long-names.js';
import { limited } from '../config/text/line.js';
import { folded, isChoice } from '../fleet/targets/choice.js';
import { Names } from '../smi/names.js';
import { nearest, quoted } from '../smi/spelling.js';
import { child, concat } from '../snmp/oid.js';
import { type Octets, toOctets, toText } from '../snmp/value.js';
import { rowRequest } from '../tables/row-request.js';
import { rowStatus } from '../tables/row-status.js';
import { sized } from '../tables/table-index.js';
import { managerOf } from './find-agent.js';
import type { AgentOptions, Manager } from './manager.js';
import { explainRefusal } from './manager.js';
import { ruleNamesAt } from './rule-names.js';
import { startTime } from './start-time.js';
import { type Fields, readSection, type Section } from './status/reader.js';
import { localTime, SILENCES } from './status/silences.js';
import { tableLines } from './status/table.js';
import { complain, ExitError, say, sayJson } from './terminal.js';

interface SilenceOptions extends AgentOptions {
  readonly rule?: string;
  readonly label?: string;
  readonly from?: string;
  readonly comment?: string;
  readonly end?: string;
  readonly list?: boolean;
  readonly json?: boolean;
}

const USAGE = 'write silence TAG DURATION, silence --end TAG or silence --list, and then the agent or --config FILE';

const POLL_MS = 100;
const MAX_POLLS = 20;

/** A list's order does not count, nor does the case of a label. */
function sameChoice(...choices: [string, string]): boolean {
  const [a, b] = choices.map((choice) =>
    choice
      .split(',')
      .map((term) => (term.includes('=') ? folded(term) : term.trim()))
      .sort()
      .join(),
  );
  return a === b;
}

const silencesOf = (manager: Manager): Promise<Fields[]> => readSection(manager, new Names(), SILENCES);

/** What the command names. What it leaves out is undefined. */
interface Scope {
  readonly tag: string;
  readonly rule: Octets | undefined;
  readonly label: Octets | undefined;
  readonly from: number | undefined;
}

const inWords = ({ tag, rule, label }: Scope): string =>
  [rule && `"${toText(rule)}" on`, tag, label && toText(label)].filter(Boolean).join(' ');

async function ruleProblem(manager: Manager, rule: string): Promise<string> {
  const rules = await ruleNamesAt(manager);
  if (rules.has(rule)) return '';
  const meant = nearest(rule, rules);
  return `No rule is called ${quoted(rule)}, so that matches nothing${meant ? `; did you mean ${quoted(meant)}?` : '.'}`;
}

/** A second one for the same tag, rule, label and start takes the place of the first. */
async function begin(manager: Manager, scope: Scope, duration: number, comment: Octets): Promise<void> {
  const { tag, rule = '', label, from } = scope;
  const name = silenceName(tag, rule, label ?? '', from ?? 0);
  const own = async (section: Section): Promise<Fields | undefined> =>
    (await readSection(manager, new Names(), section)).find((one) => one.name === name);
  // An agent of release 0.2.0 lacks the columns for a label and a start, so they are sent only when given.
  const { bindings } = rowRequest(dismandSilenceTable, [name], {
    dismandSilenceTag: limited(tag, 'the tag', 255),
    dismandSilenceRule: rule,
    dismandSilenceDuration: duration,
    dismandSilenceComment: comment,
    ...(label && { dismandSilenceLabel: label }),
    ...(from && { dismandSilenceFrom: from }),
  });
  await manager.set((await own(SILENCES)) ? bindings.slice(0, -1) : bindings).catch(explainRefusal);
  const checked = { ...SILENCES, columns: { ...SILENCES.columns, problem: 'dismandSilenceProblem' } };
  let made = await own(checked);
  for (let tries = 0; made?.problem === LOOKING && tries < MAX_POLLS; tries++) {
    await setTimeout(POLL_MS);
    made = await own(checked);
  }
  const { ends, targets, problem } = made ?? {};
  if (from && !ends)
    say(`${inWords(scope)} will be silenced from ${localTime(from)} until ${localTime(from + duration)}.`);
  else say(`${inWords(scope)} is silenced${ends ? ` until ${ends}` : ''}.`);
  const warnings = [
    problem ?? (targets === 0 && `No target has the name or tag ${tag}.`),
    rule && (await ruleProblem(manager, toText(rule))),
  ];
  for (const warning of warnings) if (warning && warning !== LOOKING) complain(String(warning));
}

async function end(manager: Manager, scope: Scope): Promise<void> {
  const { rule, label, from } = scope;
  const tag = inWords(scope);
  const named = (await silencesOf(manager)).filter(
    (one) =>
      sameChoice(String(one.tag), scope.tag) &&
      (rule === undefined || one.rule === toText(rule)) &&
      (label === undefined || one.label === toText(label)) &&
      (from === undefined || one.from === from),
  );
  const once = named.filter(({ recurs }) => !recurs);
  const status = child(dismandSilenceTable.entry, dismandSilenceTable.status?.id as number);
  for (const { name } of once) {
    const oid = concat(status, sized(toOctets(String(name))));
    await manager.set([{ oid, type: rowStatus.type, value: rowStatus.encode('destroy') }]).catch(explainRefusal);
  }
  const recurring = named.some(({ recurs, ends }) => recurs && ends);
  const advice = `${tag} is in a silence that recurs; take its line out of the config file, and reload`;
  if (once.length === 0) throw new Error(recurring ? advice : `there is no silence for ${tag}; --list shows them`);
  say(once.length === 1 ? `The silence for ${tag} has ended.` : `All ${once.length} silences for ${tag} have ended.`);
  if (recurring) complain(`But ${advice}.`);
}

/** In "sw1 2 hours", the unit is no agent's name. */
function withUnitJoined(words: readonly string[]): readonly string[] {
  const [tag = '', count = '', unit = '', ...rest] = words;
  const duration = `${count} ${unit}`;
  return /^[a-z]+$/i.test(unit) && millisecondsIn(duration) >= 0 ? [tag, duration, ...rest] : words;
}

export async function silence(typed: readonly string[], options: SilenceOptions): Promise<void> {
  const words = withUnitJoined(typed);
  const { list, end: ended } = options;
  const taken = list || ended !== undefined ? 0 : 2;
  if (words.length < taken || words.length > taken + 1 || (list && ended !== undefined)) throw new ExitError(USAGE, 2);
  const [tag = '', duration = ''] = words;
  const rule = options.rule === undefined ? undefined : distinctName(options.rule);
  const label = options.label === undefined ? undefined : silencedLabel(options.label);
  const from = options.from === undefined ? undefined : startTime(options.from, Date.now());
  const scope = { tag: ended ?? tag, rule, label, from };
  if (taken > 0 && !(/[^\s,]/.test(tag) && isChoice(tag)))
    throw new Error("a silence takes a tag, a target's name or KEY=VALUE, or several with commas between them");
  const length = taken > 0 ? seconds(duration, 'the duration', { max: MAX_SILENCE_SECONDS }) : 0;
  if (taken > 0 && from !== undefined && (from + length) * 1000 <= Date.now())
    throw new Error(`a silence of ${duration} from ${localTime(from)} is over already`);
  const comment = limited(options.comment ?? '', 'the comment', 255);
  const manager = await managerOf(words[taken], options, {
    right: list ? 'read' : 'write',
    root: dismandSilenceTable.entry,
  });
  if (ended !== undefined) return end(manager, scope);
  if (!list) return begin(manager, scope, length, comment);
  const silences = (await silencesOf(manager)).filter((one) => !label || one.label === toText(label));
  if (options.json) sayJson({ silences: SILENCES.forJson?.(silences) });
  else for (const line of tableLines('silences', SILENCES.forPeople?.(silences) ?? [])) say(line);
}
