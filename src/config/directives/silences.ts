import { dismandSilenceTable, EVERY_TARGET, MAX_RECURRING_SECONDS, parseSchedule } from '../../alarms/silence-table.js';
import { seconds } from '../../base/duration.js';
import type { Octets } from '../../snmp/value.js';
import { rowRequest } from '../../tables/row-request.js';
import { type Directives, derivedName } from '../draft.js';
import { distinctName } from '../rules/long-names.js';
import { tagOf } from '../rules/rule-words.js';
import { limited } from '../text/line.js';
import { readArguments } from '../text/options.js';

/** An empty variable in a script must not silence the whole device. */
export function silencedLabel(word: string): Octets {
  if (word.trim() === '') throw new Error('--label must not be empty');
  return limited(word.trim(), 'the label', 255);
}

export const silenceDirectives: Directives = {
  silence(line, draft) {
    const options = { rule: '', label: '', comment: '' };
    const words = readArguments(line, {
      '--rule': (value) => Object.assign(options, { rule: distinctName(value()) }),
      '--label': (value) => Object.assign(options, { label: silencedLabel(value()) }),
      '--comment': (value) => Object.assign(options, { comment: limited(value(), 'the comment', 255) }),
    });
    const [tag, duration = '', ...fields] = words;
    if (!tag || fields.length !== 5)
      throw new Error('write silence [--rule NAME] [--label LABEL] TAG DURATION MINUTE HOUR DAY MONTH WEEKDAY');
    const schedule = limited(fields.join(' '), 'the times', 255);
    parseSchedule(schedule);
    const key = options.label ? [options.rule, words, options.label] : [options.rule, words];
    draft.replace(
      line,
      rowRequest(dismandSilenceTable, [derivedName('silence', JSON.stringify(key))], {
        dismandSilenceTag: tag === EVERY_TARGET ? tag : tagOf(tag, line, draft),
        dismandSilenceRule: options.rule,
        dismandSilenceLabel: options.label,
        dismandSilenceDuration: seconds(duration, 'the duration', { max: MAX_RECURRING_SECONDS }),
        dismandSilenceSchedule: schedule,
        dismandSilenceComment: options.comment,
      }),
    );
  },
};
