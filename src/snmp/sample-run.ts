// One sample of one device: the GETs and walks that answer a list of queries, whatever the device gets wrong.
import { isFailure, type RequestOptions, type SnmpClient } from './client.js';
import { ColumnWalk } from './column-walk.js';
import { errorCode, errorStatus, type Failure } from './errors.js';
import { FRAME_BINDINGS, type Habits } from './habits.js';
import { type Oid, SYS_UP_TIME_INSTANCE } from './oid.js';
import { type Outgoing, type Pdu, PduType } from './pdu.js';
import type { Peer } from './peer.js';
import { failedReading, type Query, type Reading, type Sample } from './sample.js';
import { type Binding, isException, Tag, unspecified } from './value.js';

const SYS_UP_TIME = SYS_UP_TIME_INSTANCE.slice(0, -1) as Oid;
const TOO_BIG = errorCode('tooBig');
const NO_SUCH_NAME = errorCode('noSuchName');
const AUTHORIZATION_ERROR = errorCode('authorizationError');
const TICKS_MODULUS = 2 ** 32;
/** How far a device's clock may run ahead of ours within one sample. */
const SLACK_TICKS = 500;

const ABSENT: Reading = { bindings: [], complete: true };
const NO_PROGRESS: Failure = { reason: 'genErr', detail: 'the reply holds nothing of what was asked' };

const failureOf = (reply: Pdu): Failure =>
  reply.errorStatus === 0 ? NO_PROGRESS : { reason: errorStatus(reply.errorStatus) };

/** The position of what a noSuchName is about, among `count` names behind `skipped` others. */
function culprit(reply: Pdu, skipped: number, count: number): number | undefined {
  if (reply.errorStatus !== NO_SUCH_NAME) return undefined;
  const at = skipped + count === 1 ? 0 : reply.errorIndex - 1 - skipped;
  return at >= 0 && at < count ? at : undefined;
}

function halves<T>(items: readonly T[]): T[][] {
  const middle = items.length >> 1;
  return [items.slice(0, middle), items.slice(middle)];
}

/**
 * Gives each walk its share of a reply, and tells whether any got further. Only its position says whose a binding is,
 * so a disorderly reply to several walks is of no use: one would skip rows, or take another's name for its own end.
 */
function distribute(bindings: readonly Binding[], skipped: number, walks: readonly ColumnWalk[]): boolean {
  const step = walks.length;
  if (step > 1 && !walks.every((walk, at) => walk.isOrderly(bindings, skipped + at, step))) return false;
  let advanced = false;
  for (const [at, walk] of walks.entries()) if (walk.take(bindings, skipped + at, step)) advanced = true;
  return advanced;
}

export class SampleRun {
  /** The device restarted between two replies, so the readings do not belong together. */
  rebooted = false;
  /** What ended the run early: a device that is silent now is not asked the rest. */
  #aborted: Failure | undefined;
  #sysUpTime: number | undefined;
  readonly #startedAt = performance.now();
  /** sysUpTime rides first in every request, which costs no exchange, until the device stumbles over anything. */
  #riding: boolean;
  readonly #got = new Map<Oid, Reading>();

  constructor(
    private readonly client: SnmpClient,
    private readonly peer: Peer,
    private readonly options: RequestOptions,
    private readonly habits: Habits,
    private readonly withSysUpTime: boolean,
  ) {
    this.#riding = withSysUpTime;
  }

  async run(queries: readonly Query[]): Promise<Sample> {
    const walks = queries.map(({ oid, wildcard }) => (wildcard ? new ColumnWalk(oid) : undefined));
    const exact = queries.filter(({ wildcard }) => !wildcard).map(({ oid }) => oid);
    if (exact.length > 0) await this.#get(exact);
    if (exact.length < queries.length) await this.#walk(walks.filter((walk) => walk !== undefined));
    if (this.withSysUpTime && !this.#riding) await this.#getSysUpTime();
    if (!this.#aborted) this.habits.sampled();
    const unfinished = this.#aborted ?? NO_PROGRESS;
    const readings = queries.map(({ oid }, at) => {
      const walk = walks[at];
      if (!walk) return this.#got.get(oid) ?? failedReading(unfinished);
      if (!walk.done) walk.fail(unfinished);
      else if (!walk.failure) this.habits.walked(oid, walk.count);
      return walk.reading();
    });
    return { readings, sysUpTime: this.#sysUpTime };
  }

  async #get(names: readonly Oid[]): Promise<void> {
    let again: Oid[] = [];
    for (let next = 0; !this.#aborted && (again.length > 0 || next < names.length); ) {
      const room = this.#room(FRAME_BINDINGS);
      const fresh = names.slice(next, next + Math.max(0, room - again.length));
      next += fresh.length;
      const asked = [...again, ...fresh];
      again = [...(await this.#getOnce(asked.slice(0, room))), ...asked.slice(room)];
    }
  }

  /** Returns the names that must be asked for again. */
  async #getOnce(names: Oid[]): Promise<Oid[]> {
    const skipped = this.#riding ? 1 : 0;
    const bindings = (this.#riding ? [SYS_UP_TIME_INSTANCE, ...names] : names).map(unspecified);
    const reply = await this.#ask({ type: PduType.get, errorStatus: 0, errorIndex: 0, bindings }, bindings.length);
    if (!reply) return names;
    const absent = names[culprit(reply, skipped, names.length) ?? -1];
    if (absent) this.#got.set(absent, ABSENT);
    for (const binding of reply.errorStatus === 0 ? reply.bindings : []) {
      if (!names.includes(binding.oid)) continue;
      this.#got.set(binding.oid, isException(binding.type) ? ABSENT : { bindings: [binding], complete: true });
    }
    const missing = names.filter((name) => !this.#got.has(name));
    if (missing.length < names.length || (await this.#adapt(reply, names.length, skipped))) return missing;
    if (names.length > 1) for (const half of halves(names)) await this.#get(half);
    else this.#got.set(names[0] as Oid, failedReading(failureOf(reply)));
    return [];
  }

  async #walk(walks: readonly ColumnWalk[]): Promise<void> {
    for (let open = walks; !this.#aborted && open.length > 0; open = open.filter(({ done }) => !done)) {
      await this.#walkOnce(open.slice(0, this.#room(FRAME_BINDINGS)));
    }
  }

  async #walkOnce(walks: readonly ColumnWalk[]): Promise<void> {
    const skipped = this.#riding ? 1 : 0;
    const bulk = this.peer.credentials.version !== '1' && !walks.some(({ careful }) => careful);
    const repetitions = bulk ? this.#repetitions(walks) : 1;
    const bindings = walks.map(({ cursor }) => unspecified(cursor));
    if (this.#riding) bindings.unshift(unspecified(SYS_UP_TIME));
    const pdu = bulk
      ? { type: PduType.getBulk, errorStatus: skipped, errorIndex: repetitions, bindings }
      : { type: PduType.getNext, errorStatus: 0, errorIndex: 0, bindings };
    const reply = await this.#ask(pdu, skipped + repetitions * walks.length);
    if (!reply) return;
    // A GETBULK's error says nothing of the repetition at which it arose, so only a GETNEXT's ends a walk.
    const ended = bulk ? undefined : walks[culprit(reply, skipped, walks.length) ?? -1];
    if (ended) ended.done = true;
    let advanced = ended !== undefined;
    if (reply.errorStatus === 0) advanced = distribute(reply.bindings, skipped, walks);
    if (advanced || (await this.#adapt(reply, repetitions * walks.length, skipped))) return;
    const walk = walks[0] as ColumnWalk;
    if (walks.length > 1) for (const half of halves(walks)) await this.#walk(half);
    else if (bulk) walk.careful = true;
    else walk.fail(failureOf(reply));
  }

  /** The bindings that one reply may hold, sysUpTime aside. */
  #room(most = this.habits.limit): number {
    return Math.max(1, Math.min(most, this.habits.limit) - (this.#riding ? 1 : 0));
  }

  /** As many as fit, but only one past where the walks ended last time. */
  #repetitions(walks: readonly ColumnWalk[]): number {
    const most = Math.floor(this.#room() / walks.length);
    let needed = 1;
    for (const { root, count } of walks) {
      const left = (this.habits.rows(root) ?? -1) - count;
      needed = Math.max(needed, left < 0 ? most : left + 1);
    }
    return Math.min(most, needed);
  }

  /** After a useless reply: finds a gentler way to ask the same, if there is one. */
  async #adapt(reply: Pdu, asked: number, skipped: number): Promise<boolean> {
    if (reply.errorStatus === TOO_BIG && asked > 1) {
      this.habits.tooBig(asked + skipped);
      return true;
    }
    if (!this.#riding) return false;
    this.#riding = false;
    if (this.#sysUpTime === undefined) await this.#getSysUpTime();
    return true;
  }

  async #getSysUpTime(): Promise<void> {
    const bindings = [unspecified(SYS_UP_TIME_INSTANCE)];
    const reply = await this.#ask({ type: PduType.get, errorStatus: 0, errorIndex: 0, bindings }, 1);
    if (!reply) this.#sysUpTime = undefined;
  }

  async #ask(pdu: Outgoing, replySize: number): Promise<Pdu | undefined> {
    if (this.#aborted) return undefined;
    // Fragments may be filtered on the way, so a large reply gets one try, and then the same is asked for in frames.
    const frames = Math.ceil(replySize / FRAME_BINDINGS);
    const reply = await this.client.request(
      this.peer,
      pdu,
      frames > 1 ? { ...this.options, frames, retries: 0 } : this.options,
    );
    if (frames > 1 && isFailure(reply) && reply.reason === 'noResponse') {
      this.habits.unanswered(replySize);
      return undefined;
    }
    if (isFailure(reply) || reply.errorStatus === AUTHORIZATION_ERROR) {
      this.#aborted = isFailure(reply) ? reply : failureOf(reply);
      if (this.#aborted.reason === 'noResponse') this.habits.unanswered(replySize);
      return undefined;
    }
    if (reply.errorStatus === 0) this.habits.answered(replySize);
    if (this.withSysUpTime && reply.errorStatus === 0) this.#noteSysUpTime(reply.bindings);
    return reply;
  }

  #noteSysUpTime(bindings: readonly Binding[]): void {
    const found = bindings.find(({ oid }) => oid === SYS_UP_TIME_INSTANCE);
    if (found?.type !== Tag.timeTicks) return;
    const ticks = found.value as number;
    const before = this.#sysUpTime ?? ticks;
    const elapsed = (performance.now() - this.#startedAt) / 10;
    const wrapped = ticks + TICKS_MODULUS - before <= elapsed + SLACK_TICKS;
    if (ticks < before && !wrapped) this.rebooted = true;
    this.#sysUpTime = ticks;
  }
}
