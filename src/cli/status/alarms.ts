import { SEVERITIES, type Severity } from '../../alarms/alarm.js';
import { duration, textBeside } from '../../alarms/words.js';
import { integerIndex, stringIndex } from '../../tables/table-index.js';
import type { Fields, Section } from './reader.js';

/** An agent of release 0.1.0 has no id, label, severity or text. */
const completed = (alarm: Fields): Fields => ({
  id: '',
  rule: alarm.name ?? '',
  label: '',
  severity: 'major',
  text: '',
  quiet: 'no',
  ...alarm,
  silenced: (alarm.quiet ?? 'no') !== 'no',
  acknowledged: alarm.acknowledged === 'true',
});

const rank = ({ severity }: Fields): number => SEVERITIES.indexOf(severity as Severity);

/** What nobody has seen to comes first. */
const apart = ({ silenced, acknowledged }: Fields): number => Number(silenced) * 2 + Number(acknowledged);

export const ackWords = ({ acknowledged, ackBy, ackComment }: Fields): string =>
  acknowledged ? `${ackBy ? `by ${ackBy}` : 'yes'}${ackComment ? `: ${ackComment}` : ''}` : '';

export const ALARMS: Section = {
  index: { owner: stringIndex(0, 32), name: stringIndex(0, 255), number: integerIndex() },
  columns: {
    target: 'dismandAlarmTarget',
    object: 'dismandAlarmObject',
    cause: 'dismandAlarmCause',
    value: 'dismandAlarmValue',
    since: 'dismandAlarmSince',
    raisedAt: 'dismandAlarmSince',
    id: 'dismandAlarmId',
    severity: 'dismandAlarmSeverity',
    label: 'dismandAlarmLabel',
    valueText: 'dismandAlarmValueText',
    text: 'dismandAlarmText',
    quiet: 'dismandAlarmQuiet',
    acknowledged: 'dismandAlarmAcknowledged',
    ackBy: 'dismandAlarmAckBy',
    ackComment: 'dismandAlarmAckComment',
  },
  forJson: (records) => records.map(({ raisedAt: _, ...alarm }) => completed(alarm)),
  forPeople: (records) =>
    records
      .map(completed)
      .sort((a, b) => apart(a) - apart(b) || rank(a) - rank(b) || Number(b.raisedAt) - Number(a.raisedAt))
      .map(
        ({
          severity = '',
          rule = '',
          target = '',
          label = '',
          value = '',
          valueText,
          raisedAt,
          text,
          object,
          cause,
          quiet,
          ...rest
        }) => ({
          severity,
          rule,
          target,
          label,
          value: valueText || value,
          age: raisedAt === undefined ? '' : duration(Date.now() - Number(raisedAt)),
          quiet: quiet === 'parent' ? 'behind a parent' : quiet === 'silence' ? 'silenced' : '',
          acknowledged: ackWords(rest),
          text: textBeside({
            rule: `${rule}`,
            target: `${target}`,
            label: `${label}`,
            text: `${text || `${object} (${cause})`}`,
          }),
        }),
      ),
};
