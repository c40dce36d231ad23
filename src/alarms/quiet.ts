// The one place that decides whether an alarm, a reminder or an event is kept quiet.

import type { Octets } from '../snmp/value.js';
import type { Alarm, Quiet } from './alarm.js';

/** What a silence can name. What is about a whole target has no label. */
export interface About {
  readonly rule: Octets;
  readonly target: Octets;
  readonly label?: string | undefined;
}

interface Silencer {
  covers(about: About): boolean;
  namesLabels(about: About): boolean;
}

/** Whoever knows of a reason sets its hook, and calls `Alarms.release` when that reason may have ended. */
export class Quietness {
  silences: Silencer | undefined;
  /** Asked only of an alarm that nobody has been told of. */
  isBehindParent: (alarm: Alarm) => boolean = () => false;
  isAcknowledged: (id: string) => boolean = () => false;

  /** Why it tells nobody. */
  of(alarm: Alarm): Quiet | undefined {
    if (this.mutes(alarm)) return 'silence';
    return alarm.isUntold && this.isBehindParent(alarm) ? 'parent' : undefined;
  }

  allowsReminder(alarm: Alarm): boolean {
    return !alarm.isUntold && !this.isAcknowledged(alarm.id) && !this.of(alarm);
  }

  /** For an event or a notification that goes with no alarm. */
  mutes(about: About): boolean {
    return this.silences?.covers(about) ?? false;
  }

  /** Whether `mutes` depends on the label here, which may cost a request to learn. */
  needsLabel(about: About): boolean {
    return this.silences?.namesLabels(about) ?? false;
  }
}
