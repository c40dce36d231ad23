// The watches behind a device or an alarm.

import type { Alarm } from '../alarms/alarm.js';
import { rowNameOf } from '../fleet/targets/row-name.js';
import type { Running } from '../mibs/mibs.js';
import { numberText } from '../round/rule/words.js';
import { plainLine } from '../smi/plain-line.js';
import type { Octets } from '../snmp/value.js';
import { Watch } from '../watch/watch.js';

export const watchesAt = ({ services }: Running, target: Octets): Watch[] =>
  services.sampler.membersAt(rowNameOf(target)).filter((member) => member instanceof Watch);

export const watchOf = (running: Running, { target, source }: Pick<Alarm, 'target' | 'source'>): Watch | undefined =>
  watchesAt(running, target).find((watch) => watch.source === source);

/** The word that an enumeration has for a value. */
export const wordFor = ({ job: { enumerated, names } }: Watch, value: number): string | undefined =>
  enumerated && names.labelOf(enumerated, value);

export const valueText = (watch: Watch, value: number | string): string =>
  typeof value === 'string' ? plainLine(value) : (wordFor(watch, value) ?? numberText(value));
