import type { ReceiverReport } from './receiver-health.js';
import type { ReceiverSettings } from './receiver-settings.js';

/** Serves some kinds of receiver in a running daemon. */
export interface ReceiverGroup {
  /** At the start, once the alarms that stand are known, and after each reload. It picks its own kinds. */
  configure(settings: readonly ReceiverSettings[]): void;
  reports(): ReceiverReport[];
  /** Sends no more, and gives up what is under way. */
  stop(): void;
}

/** All receivers, of whatever kind. */
export class Receivers implements ReceiverGroup {
  constructor(private readonly groups: readonly ReceiverGroup[]) {}

  configure(settings: readonly ReceiverSettings[]): void {
    for (const group of this.groups) group.configure(settings);
  }

  reports(): ReceiverReport[] {
    return this.groups.flatMap((group) => group.reports());
  }

  stop(): void {
    for (const group of this.groups) group.stop();
  }
}
