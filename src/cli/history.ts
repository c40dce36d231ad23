import type { Severity } from '../alarms/alarm.js';
import type { AlarmJson } from '../alarms/alarm-json.js';
import { DISMAND_HISTORY_ENTRY } from '../alarms/history.js';
import { duration, textBeside } from '../alarms/words.js';
import { seconds } from '../base/duration.js';
import { Names } from '../smi/names.js';
import { integerIndex, stringIndex } from '../tables/table-index.js';
import { managerOf } from './find-agent.js';
import { ruleTest, targetTest } from './history-filter.js';
import type { AgentOptions } from './manager.js';
import { ackWords } from './status/alarms.js';
import { type Fields, readSection, type Section } from './status/reader.js';
import { tableLines } from './status/table.js';
import { say, sayJson } from './terminal.js';

interface HistoryOptions extends AgentOptions {
  readonly since?: string;
  readonly rule?: string;
  readonly tag?: string;
  readonly json?: boolean;
}

const HISTORY: Section = {
  index: { owner: stringIndex(0, 32), rule: stringIndex(0, 255), number: integerIndex() },
  columns: {
    endedAt: 'dismandHistoryEnded',
    ends: 'dismandHistoryEnded',
    raisedAt: 'dismandHistorySince',
    state: 'dismandHistoryEnding',
    id: 'dismandHistoryId',
    severity: 'dismandHistorySeverity',
    target: 'dismandHistoryTarget',
    address: 'dismandHistoryAddress',
    labels: 'dismandHistoryTargetLabels',
    told: 'dismandHistoryTold',
    label: 'dismandHistoryLabel',
    value: 'dismandHistoryValue',
    text: 'dismandHistoryText',
    standingText: 'dismandHistoryStandingText',
    acknowledged: 'dismandHistoryAcknowledged',
    ackBy: 'dismandHistoryAckBy',
    ackComment: 'dismandHistoryAckComment',
  },
};

function forJson(
  record: Fields,
): AlarmJson & Readonly<Record<'silenced' | 'acknowledged' | 'ackBy' | 'ackComment', Fields[string]>> {
  const text = (key: string): string => String(record[key] ?? '');
  return {
    id: text('id'),
    state: text('state') as AlarmJson['state'],
    rule: text('rule'),
    target: text('target'),
    address: text('address'),
    label: text('label'),
    severity: text('severity') as Severity,
    value: text('value'),
    text: text('text'),
    since: new Date(Number(record.raisedAt ?? record.endedAt)).toISOString(),
    at: new Date(Number(record.endedAt)).toISOString(),
    labels: JSON.parse(text('labels') || '{}'),
    silenced: record.told === 'false',
    acknowledged: record.acknowledged === 'true',
    ackBy: text('ackBy'),
    ackComment: text('ackComment'),
  };
}

function forPeople({
  ends = '',
  state,
  told,
  severity = '',
  rule = '',
  target = '',
  label = '',
  ...rest
}: Fields): Fields {
  const lasted = duration(Number(rest.endedAt) - Number(rest.raisedAt));
  const end = `${state}${told === 'false' ? ', untold' : ''}`;
  return {
    ended: ends,
    end,
    lasted,
    severity,
    rule,
    target,
    label,
    acknowledged: ackWords({ ...rest, acknowledged: rest.acknowledged === 'true' }),
    text: textBeside({ rule: `${rule}`, target: `${target}`, label: `${label}`, text: `${rest.standingText ?? ''}` }),
  };
}

/** Oldest first, so that a terminal shows the latest. */
export async function history(agent: string | undefined, options: HistoryOptions): Promise<void> {
  const from = options.since === undefined ? 0 : Date.now() - seconds(options.since, '--since') * 1000;
  const manager = await managerOf(agent, options, { right: 'read', root: DISMAND_HISTORY_ENTRY });
  const names = new Names();
  const all = await readSection(manager, names, HISTORY);
  const tests = [({ endedAt }: Fields) => Number(endedAt) >= from];
  if (options.rule !== undefined) tests.push(await ruleTest(options.rule, all, manager));
  if (options.tag !== undefined) tests.push(await targetTest(options.tag, all, manager, names));
  const records = all
    .filter((record) => tests.every((test) => test(record)))
    .sort((a, b) => Number(a.number) - Number(b.number));
  if (options.json) sayJson({ alarms: records.map(forJson) });
  else for (const line of tableLines('history', records.map(forPeople))) say(line);
}
