import { SEVERITIES } from '../../alarms/alarm.js';
import { DEFAULT_TUNING } from '../../alarms/unreachable.js';
import { seconds } from '../../base/duration.js';
import type { Directives } from '../draft.js';
import { chosen } from '../text/line.js';
import { readArguments } from '../text/options.js';

export const unreachableDirectives: Directives = {
  unreachableAlarms(line, { config }) {
    const isOn = line.atOption || line.flag();
    let { holdDownMs, severity } = DEFAULT_TUNING;
    const words = readArguments(line, {
      '--for': (value) => {
        holdDownMs = seconds(value(), '--for', { min: 0 }) * 1000;
      },
      '--severity': (value) => {
        severity = chosen(value(), '--severity', SEVERITIES);
      },
    });
    if (words.length > 0) throw new Error('there are more words than this directive takes');
    config.unreachableAlarms = isOn;
    config.unreachableTuning = { holdDownMs, severity };
  },
};
