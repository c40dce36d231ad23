// Mail: what becomes of a batch when each of its recipients has an answer of its own.
import type { AlarmJson } from '../../alarms/alarm-json.js';
import { messageOf } from '../../snmp/errors.js';
import type { MailSettings } from '../receiver-settings.js';
import { type Channel, DONE, type Receipt } from './channel.js';
import { composeMail, messageIdOf } from './mail-message.js';
import { type Refusal, submit } from './smtp.js';

/** How long one recipient may hold up the next mail to the others. It outlasts common greylisting. */
export const MAX_DEFERRAL_MS = 600_000;
/** After each refused password. A directory locks the account after a few, and commonly forgets them in half an hour. */
const LOGIN_PAUSES_MS = [5, 35, 60, 120].map((minutes) => minutes * 60_000);
/** A reload ends such a pause, but this many wrong passwords are all that may come within the time. */
const [MAX_REFUSED_LOGINS, LOCKOUT_MS] = [3, 35 * 60_000];
const MAX_THREADS = 20_000;

interface Attempt {
  readonly messageId: string;
  /** The recipients that are still to get it. */
  waiting: readonly string[];
  readonly lost: Refusal[];
  /** When the first recipient took it. */
  takenAt?: number;
}

const accountOf = ({ server: { host, port, isTls, login } }: MailSettings): string =>
  JSON.stringify([host, port, isTls, login?.user.reveal(), login?.password.reveal()]);

/** What it remembers only spares people a second copy or a locked account, and threads their mail. Nothing is lost with it. */
class MailChannel implements Channel {
  readonly maxAlarms = Number.POSITIVE_INFINITY;
  readonly gapMs = 1000;
  /** The Message-ID of each standing alarm's raise. */
  readonly #raisedIn = new Map<string, string>();
  /** Recipients that were waited for in vain. They hold up no more mail until they have taken one. */
  readonly #givenUp = new Set<string>();
  #attempt: Attempt | undefined;
  #refusedLogins = 0;
  /** The latest refusals of this password. */
  #refusals: readonly { readonly at: number; readonly reason: string }[] = [];

  constructor(
    private readonly settings: MailSettings,
    private readonly now: () => number,
    before: Channel | undefined,
  ) {
    if (before instanceof MailChannel && accountOf(before.settings) === accountOf(settings))
      this.#refusals = before.#refusals;
  }

  async send(alarms: readonly AlarmJson[], signal?: AbortSignal): Promise<Receipt> {
    const { server, from, to } = this.settings;
    const oldest = this.#refusals.at(-MAX_REFUSED_LOGINS);
    const afterMs = oldest ? oldest.at + LOCKOUT_MS - this.now() : 0;
    if (oldest && afterMs > 0) return { kind: 'refused', reason: oldest.reason, afterMs };
    const messageId = messageIdOf(this.settings, alarms);
    if (this.#attempt?.messageId !== messageId) this.#attempt = { messageId, waiting: to, lost: [] };
    const attempt = this.#attempt;
    try {
      const message = await composeMail(this.settings, alarms, this.#raisedIn, Date.now());
      const receipt = this.#judge(attempt, await submit(server, { from, to: attempt.waiting }, message, { signal }));
      if (attempt.waiting.length > 0) return receipt;
      this.#attempt = undefined;
      this.#thread(alarms, messageId);
      return receipt;
    } catch (error) {
      return { kind: 'retry', reason: messageOf(error) };
    }
  }

  #judge(attempt: Attempt, refusals: readonly Refusal[]): Receipt {
    for (const recipient of attempt.waiting) {
      if (refusals.some((one) => one.recipient === recipient)) continue;
      attempt.takenAt ??= this.now();
      this.#givenUp.delete(recipient);
      this.#refusedLogins = 0;
    }
    const { takenAt, lost } = attempt;
    const deferred: Refusal[] = [];
    for (const refusal of refusals) {
      const isOverdue =
        takenAt !== undefined && (this.#givenUp.has(refusal.recipient) || this.now() - takenAt >= MAX_DEFERRAL_MS);
      if (isOverdue && !refusal.isFinal) this.#givenUp.add(refusal.recipient);
      (refusal.isFinal || isOverdue ? lost : deferred).push(refusal);
    }
    attempt.waiting = deferred.map(({ recipient }) => recipient);
    if (deferred.some((one) => one.isOfLogin)) return this.#refused(this.#reasonOf(deferred));
    if (deferred.length > 0) return { kind: 'retry', reason: this.#reasonOf(deferred) };
    return lost.length > 0
      ? { kind: 'dropped', reason: this.#reasonOf(lost), isPartlyTaken: takenAt !== undefined }
      : DONE;
  }

  /** Where no password is sent, no account can be locked. */
  #refused(reason: string): Receipt {
    if (!this.settings.server.login) return { kind: 'refused', reason };
    this.#refusals = [...this.#refusals, { at: this.now(), reason }].slice(-MAX_REFUSED_LOGINS);
    return {
      kind: 'refused',
      reason,
      afterMs: LOGIN_PAUSES_MS[Math.min(this.#refusedLogins++, LOGIN_PAUSES_MS.length - 1)],
    };
  }

  #reasonOf(refusals: readonly Refusal[]): string {
    const { recipient, reason } = refusals[0] as Refusal;
    if (refusals.length === this.settings.to.length) return reason;
    return `for ${recipient}${refusals.length > 1 ? ` and ${refusals.length - 1} more` : ''} only: ${reason}`;
  }

  #thread(alarms: readonly AlarmJson[], messageId: string): void {
    for (const { id, state } of alarms) {
      if (state === 'raised') this.#raisedIn.set(id, messageId);
      else if (state !== 'reminder') this.#raisedIn.delete(id);
    }
    for (const id of this.#raisedIn.keys()) {
      if (this.#raisedIn.size <= MAX_THREADS) break;
      this.#raisedIn.delete(id);
    }
  }
}

export const mailChannel = (settings: MailSettings, now = () => performance.now(), before?: Channel): Channel =>
  new MailChannel(settings, now, before);
