import { exactDuration } from '../../alarms/words.js';
import { stringIndex } from '../../tables/table-index.js';
import type { Fields, Section } from './reader.js';

/** It does not recur, and its time is still to come. */
const isAhead = ({ from, ends, recurs }: Fields): boolean => !ends && !recurs && Number(from) * 1000 > Date.now();

export function localTime(seconds: number): string {
  const time = new Date(seconds * 1000);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}

function forPeople(silence: Fields): Fields {
  const {
    tag = '',
    rule = '',
    label = '',
    targets = '',
    ends = '',
    from,
    seconds,
    recurs = '',
    comment = '',
  } = silence;
  const begins = isAhead(silence) ? localTime(Number(from)) : '';
  const lasts = exactDuration(Number(seconds));
  return { tag, rule, label, targets, begins, lasts, ends: begins ? 'not yet begun' : ends, recurs, comment };
}

export const SILENCES: Section = {
  index: { name: stringIndex(1, 32) },
  columns: {
    tag: 'dismandSilenceTag',
    rule: 'dismandSilenceRule',
    label: 'dismandSilenceLabel',
    targets: 'dismandSilenceTargets',
    from: 'dismandSilenceFrom',
    ends: 'dismandSilenceEnds',
    seconds: 'dismandSilenceDuration',
    recurs: 'dismandSilenceSchedule',
    comment: 'dismandSilenceComment',
  },
  forJson: (records) =>
    records.map((record) => ({
      ...record,
      from: record.from ? new Date(Number(record.from) * 1000).toISOString() : '',
    })),
  forPeople: (records) => records.map(forPeople),
};
