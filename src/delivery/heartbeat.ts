// Calls dead man's switches, which tell someone when the calls stop.
import type { Engine } from '../agent/engine.js';
import type { Timer } from '../scheduler/scheduler.js';
import { httpRequest, receiptOf } from './http-post.js';
import type { HttpAddress } from './receiver-settings.js';

/** A beat that is withheld is made up for this soon after dismand is well again. */
const RECHECK_MS = 1000;

export interface HeartbeatSettings {
  readonly address: HttpAddress;
  readonly everyMs: number;
}

interface Beat {
  timer?: Timer;
  call?: AbortController | undefined;
  isFailing?: boolean;
}

const keyOf = ({ address, everyMs }: HeartbeatSettings): string =>
  `${everyMs} ${address.url.reveal()} ${address.authorization?.reveal()}`;

export class Heartbeat {
  readonly #beats = new Map<string, Beat>();

  constructor(
    private readonly engine: Pick<Engine, 'scheduler' | 'log'>,
    private readonly canSampleAndStore: () => boolean,
  ) {}

  /** A line that has not changed keeps its rhythm. */
  configure(lines: readonly HeartbeatSettings[]): void {
    const wanted = new Map(lines.map((line) => [keyOf(line), line]));
    for (const [key, beat] of this.#beats) {
      if (wanted.delete(key)) continue;
      this.#beats.delete(key);
      beat.timer?.cancel();
      beat.call?.abort();
      beat.call = undefined;
    }
    for (const [key, line] of wanted) {
      const beat: Beat = {};
      this.#beats.set(key, beat);
      this.#after(RECHECK_MS, beat, line);
    }
  }

  stop(): void {
    this.configure([]);
  }

  #after(delayMs: number, beat: Beat, line: HeartbeatSettings): void {
    beat.timer = this.engine.scheduler.after(delayMs, () => {
      const isWell = this.canSampleAndStore();
      this.#after(isWell ? line.everyMs : RECHECK_MS, beat, line);
      if (isWell && !beat.call) void this.#call(beat, line.address);
    });
  }

  async #call(beat: Beat, address: HttpAddress): Promise<void> {
    const { log } = this.engine;
    const request = new AbortController();
    beat.call = request;
    const receipt = await httpRequest(address, receiptOf, { signal: request.signal });
    const cause = receipt.kind === 'done' ? undefined : receipt.reason;
    if (beat.call !== request) return;
    beat.call = undefined;
    if (cause && !beat.isFailing) log.warn({ host: address.host, cause }, 'the heartbeat does not get through');
    if (!cause && beat.isFailing) log.info({ host: address.host }, 'the heartbeat gets through again');
    beat.isFailing = Boolean(cause);
  }
}
