// One sample of one device: the GETs and walks that answer a list of queries, whatever the device gets wrong.

import type { SnmpClient } from '../client.js';
import { errorCode, type Failure } from '../errors.js';
import { dotted, type Oid, SYS_UP_TIME_INSTANCE } from '../oid.js';
import type { Peer } from '../peer.js';
import { Tag, type Value } from '../value.js';
import type { ReceivedPdu } from '../wire/received-pdu.js';
import { ColumnWalk } from './column-walk.js';
import { type Answer, Conversation, IGNORED, type SampleOptions } from './conversation.js';
import { Diagnosis } from './diagnosis.js';
import { countOf, NO_INSTANCES, rowsIn } from './instances.js';
import { FRAME_BINDINGS, type LearntLimits } from './learnt-limits.js';
import { gathered, namesOf } from './picks.js';
import { GET_SYS_UP_TIME, type ReadRequest } from './read-request.js';
import { culprit, distribute, exactReading, failureOf, NO_PROGRESS, stampOf, upTimeIn } from './replies.js';
import { ABSENT, failedReading, type Query, type Reading, type Sample, type Stamp } from './sample.js';
import { SampleBudget, valueBytes } from './sample-budget.js';

const TOO_BIG = errorCode('tooBig');
const TICKS_MODULUS = 2 ** 32;
/** How far a device's clock may run ahead of ours within one sample. */
const SLACK_TICKS = 500;
/** Unanswered requests in one sample for which no cause is found. */
const MAX_UNEXPLAINED = 2;

const ERRATIC: Failure = { reason: 'noResponse', detail: 'the device answers only now and then', isAlive: true };

const hangs = (what: string): Failure => ({
  reason: 'noResponse',
  detail: `the device answers other requests, but not ${what}`,
  isAlive: true,
});

const hangsInWalk = ({ root, cursor }: ColumnWalk): Failure =>
  hangs(cursor === root ? dotted(root) : `${dotted(root)} after ${dotted(cursor)}`);

function halves<T>(items: readonly T[]): T[][] {
  const middle = items.length >> 1;
  return [items.slice(0, middle), items.slice(middle)];
}

export class SampleRun {
  /** The device restarted between two replies, so the readings do not belong together. */
  rebooted = false;
  #sysUpTime: number | undefined;
  /** When the reply that told it arrived. */
  #sysUpTimeAt = 0;
  readonly #startedAt = performance.now();
  /** sysUpTime rides first in every request, which costs no exchange, until the device stumbles over anything. */
  #mayRide: boolean;
  #unexplained = 0;
  readonly #got = new Map<Oid, Reading>();
  /** Objects that were read alone in a diagnosis, for a sample that ends before it has read them with sysUpTime. */
  #spare: Map<Oid, Reading> | undefined;
  #budget!: SampleBudget;
  readonly #conversation: Conversation;
  readonly #diagnosis: Diagnosis;

  constructor(
    client: SnmpClient,
    private readonly peer: Peer,
    options: SampleOptions,
    private readonly learnt: LearntLimits,
    private readonly withSysUpTime: boolean,
  ) {
    this.#mayRide = withSysUpTime;
    this.#conversation = new Conversation(client, peer, options, learnt);
    this.#diagnosis = new Diagnosis(this.#conversation, learnt);
  }

  async run(queries: readonly Query[]): Promise<Sample> {
    const { unanswered } = this.learnt;
    const conversation = this.#conversation;
    this.#budget = new SampleBudget(queries.length);
    const picks = queries.map(({ oid, rows }) =>
      rows !== undefined && this.learnt.prefersGet(oid, countOf(rows)) ? namesOf(oid, rows) : undefined,
    );
    const walks = queries.map(({ oid, wildcard }, at) => (wildcard && !picks[at] ? this.#walkOf(oid) : undefined));
    if (unanswered.deadSamples > 0) await conversation.knock(queries);
    try {
      await this.#read(
        queries.flatMap(({ oid, wildcard }, at) => picks[at] ?? (wildcard ? [] : oid)),
        walks.filter((walk) => walk !== undefined),
      );
      // Some agents walk a column, and deny its rows to a GET.
      for (const [at, { oid }] of queries.entries()) {
        if (!picks[at]?.every((name) => this.#got.get(name) === ABSENT) || this.learnt.trustsGet(oid)) continue;
        const walk = this.#walkOf(oid);
        walks[at] = walk;
        await this.#walk([walk]);
      }
    } finally {
      this.#budget.release();
    }
    if (!conversation.heard && !this.#aborted() && queries.length > 0) await conversation.checkAlive();
    if (conversation.heard) unanswered.deadSamples = 0;
    else if (this.#aborted()?.reason === 'noResponse') unanswered.deadSamples++;
    if (!this.#aborted()) this.learnt.sampled();
    if (!this.#aborted() && !unanswered.isEmpty) void unanswered.retry((request) => conversation.retry(request));
    const unfinished = this.#aborted() ?? NO_PROGRESS;
    const got = (name: Oid): Reading => this.#got.get(name) ?? this.#spare?.get(name) ?? failedReading(unfinished);
    const readings = queries.map(({ oid, rows = NO_INSTANCES }, at) => {
      const [walk, names] = [walks[at], picks[at]];
      if (!conversation.heard) return failedReading(unfinished);
      if (!walk) return names ? gathered(rows, names.map(got)) : got(oid);
      if (!walk.done) walk.fail(unfinished);
      const reading = walk.reading();
      if (walk.failure) return reading;
      this.learnt.walked(oid, walk.count);
      unanswered.walkedToEnd(oid);
      if (names)
        this.learnt.compared(
          oid,
          rowsIn(reading.instances, rows).every((row) => row < 0),
        );
      return reading;
    });
    return { readings, sysUpTime: this.#sysUpTime };
  }

  // Methods, since V8 reads a private getter through its runtime.
  #aborted(): Failure | undefined {
    return this.#conversation.aborted;
  }

  #riding(): boolean {
    return this.#mayRide && this.learnt.limit > 1 && !this.learnt.unanswered.hangsOn(SYS_UP_TIME_INSTANCE);
  }

  #walkOf(root: Oid): ColumnWalk {
    return new ColumnWalk(root, this.#budget, this.learnt.rows(root));
  }

  async #read(exact: readonly Oid[], walks: readonly ColumnWalk[]): Promise<void> {
    const names = this.withSysUpTime ? exact.filter((name) => name !== SYS_UP_TIME_INSTANCE) : exact;
    // Where it cannot ride, it is read before and after the rest, so that a reboot between them shows.
    if (this.withSysUpTime && !this.#riding()) await this.#getSysUpTime();
    if (names.length > 0) await this.#get(names);
    if (walks.length > 0) await this.#walk(walks);
    if (!this.withSysUpTime) return;
    if (!this.#riding()) await this.#getSysUpTime();
    if (names.length === exact.length) return;
    const value = this.#sysUpTime;
    if (value === undefined) {
      this.#mayRide = false;
      await this.#get([SYS_UP_TIME_INSTANCE]);
    } else {
      const stamp = { upTime: value, time: this.#sysUpTimeAt };
      this.#got.set(SYS_UP_TIME_INSTANCE, exactReading({ type: Tag.timeTicks, value }, [stamp]));
    }
  }

  async #get(names: readonly Oid[]): Promise<void> {
    let again: Oid[] = [];
    for (let next = 0; !this.#aborted() && (again.length > 0 || next < names.length); ) {
      const room = this.#room(FRAME_BINDINGS);
      const fresh = names.slice(next, next + Math.max(0, room - again.length));
      next += fresh.length;
      const asked = [...again, ...fresh];
      again = [...(await this.#getOnce(asked.slice(0, room))), ...asked.slice(room)];
    }
  }

  /** Returns the names that must be asked for again. */
  async #getOnce(wanted: Oid[]): Promise<Oid[]> {
    const names = wanted.filter((name) => {
      if (!this.learnt.unanswered.hangsOn(name)) return true;
      this.#got.set(name, failedReading(hangs(dotted(name))));
      return false;
    });
    if (names.length === 0) return [];
    const request: ReadRequest = { type: 'get', names, repetitions: 1, riding: this.#riding() };
    const skipped = Number(request.riding);
    const reply = await this.#ask(request);
    if (reply === IGNORED) return this.#diagnoseGet(request);
    if (!reply) return names;
    const absent = names[culprit(reply, skipped, names.length) ?? -1];
    if (absent) this.#got.set(absent, ABSENT);
    const stamps = [stampOf(reply, this.withSysUpTime)] as const;
    for (const binding of reply.errorStatus === 0 ? reply.bindings : []) {
      if (names.includes(binding.oid)) this.#got.set(binding.oid, this.#kept(binding, stamps));
    }
    const missing = names.filter((name) => !this.#got.has(name));
    if (missing.length < names.length || (await this.#adapt(reply, names.length, skipped))) return missing;
    if (names.length > 1) for (const half of halves(names)) await this.#get(half);
    else this.#got.set(names[0] as Oid, failedReading(failureOf(reply)));
    return [];
  }

  /** Returns the names that must be asked for again. */
  async #diagnoseGet(request: ReadRequest): Promise<Oid[]> {
    this.#spare ??= new Map();
    const kept = this.withSysUpTime ? this.#spare : this.#got;
    const isExplained = await this.#diagnosis.ofGet(request, (name, reply) => {
      const binding = reply.errorStatus === 0 ? reply.bindings[0] : undefined;
      if (binding?.oid === name) kept.set(name, this.#kept(binding, [stampOf(reply, false)]));
    });
    const missing = request.names.filter((name) => !this.#got.has(name));
    if (missing.length > 0) this.#diagnosed(isExplained);
    return missing;
  }

  #kept(binding: Value, stamps: readonly [Stamp]): Reading {
    const { type, value } = binding;
    const lack = typeof value === 'string' && this.#budget.spend(0, valueBytes(value, type === Tag.objectId));
    return lack ? failedReading(lack) : exactReading(binding, stamps);
  }

  #diagnosed(isExplained: boolean): void {
    if (!isExplained && ++this.#unexplained >= MAX_UNEXPLAINED) this.#conversation.aborted ??= ERRATIC;
  }

  async #walk(walks: readonly ColumnWalk[]): Promise<void> {
    const goesOn = (walk: ColumnWalk): boolean => {
      const stop = walk.done ? undefined : this.learnt.unanswered.stopOf(walk.root);
      if (stop?.cursor === walk.cursor) {
        stop.rows = walk.count;
        walk.fail(hangsInWalk(walk));
      }
      return !walk.done;
    };
    for (let open = walks.filter(goesOn); !this.#aborted() && open.length > 0; open = open.filter(goesOn)) {
      await this.#walkOnce(open.slice(0, this.#room(FRAME_BINDINGS)));
    }
  }

  async #walkOnce(walks: readonly ColumnWalk[]): Promise<void> {
    const { unanswered } = this.learnt;
    const takesBulk = this.peer.credentials.version !== '1' && !unanswered.ignoresBulk && unanswered.limit > 1;
    const bulk = takesBulk && !walks.some(({ careful }) => careful);
    const repetitions = bulk ? this.#repetitions(walks) : 1;
    const names = walks.map(({ cursor }) => cursor);
    const request: ReadRequest = { type: bulk ? 'getBulk' : 'getNext', names, repetitions, riding: this.#riding() };
    const skipped = Number(request.riding);
    const reply = await this.#ask(request);
    if (reply === IGNORED) return this.#diagnosed(await this.#diagnosis.ofWalks(request, walks));
    if (!reply) return;
    // A GETBULK's error says nothing of the repetition at which it arose, so only a GETNEXT's ends a walk.
    const ended = bulk ? undefined : walks[culprit(reply, skipped, walks.length) ?? -1];
    if (ended) ended.done = true;
    let advanced = ended !== undefined;
    if (reply.errorStatus === 0) advanced = distribute(reply, skipped, walks);
    if (advanced || (await this.#adapt(reply, repetitions * walks.length, skipped))) return;
    const walk = walks[0] as ColumnWalk;
    if (walks.length > 1) for (const half of halves(walks)) await this.#walk(half);
    else if (bulk) walk.careful = true;
    else walk.fail(failureOf(reply));
  }

  /** The bindings that one reply may hold, sysUpTime aside. */
  #room(most = this.learnt.limit): number {
    return Math.max(1, Math.min(most, this.learnt.limit) - (this.#riding() ? 1 : 0));
  }

  /** As many as fit, but only one past where the walks ended last time, and none past where one hangs. */
  #repetitions(walks: readonly ColumnWalk[]): number {
    let most = Math.floor(this.#room() / walks.length);
    let needed = 1;
    for (const { root, cursor, count } of walks) {
      const stop = this.learnt.unanswered.stopOf(root);
      if (stop && cursor < stop.cursor) most = Math.min(most, Math.max(1, stop.rows - count));
      const left = (this.learnt.rows(root) ?? -1) - count;
      needed = Math.max(needed, left < 0 ? most : left + 1);
    }
    return Math.min(most, needed);
  }

  /** After a useless reply: finds a gentler way to ask the same, if there is one. */
  async #adapt(reply: ReceivedPdu, asked: number, skipped: number): Promise<boolean> {
    if (reply.errorStatus === TOO_BIG && asked > 1) {
      this.learnt.tooBig(asked + skipped);
      return true;
    }
    if (skipped === 0) return false;
    this.#mayRide = false;
    if (this.#sysUpTime === undefined) await this.#getSysUpTime();
    return true;
  }

  async #getSysUpTime(): Promise<void> {
    const reply = this.learnt.unanswered.hangsOn(SYS_UP_TIME_INSTANCE) ? undefined : await this.#ask(GET_SYS_UP_TIME);
    if (reply === IGNORED) this.learnt.unanswered.hungOn(SYS_UP_TIME_INSTANCE);
    if (!reply || reply === IGNORED) this.#sysUpTime = undefined;
  }

  async #ask(request: ReadRequest): Promise<Answer> {
    const reply = await this.#conversation.ask(request);
    if (this.withSysUpTime && reply && reply !== IGNORED) this.#noteSysUpTime(reply);
    return reply;
  }

  #noteSysUpTime(reply: ReceivedPdu): void {
    const ticks = upTimeIn(reply);
    if (ticks === undefined) return;
    const before = this.#sysUpTime ?? ticks;
    const elapsed = (reply.time - this.#startedAt) / 10;
    const wrapped = ticks + TICKS_MODULUS - before <= elapsed + SLACK_TICKS;
    if (ticks < before && !wrapped) this.rebooted = true;
    this.#sysUpTime = ticks;
    this.#sysUpTimeAt = reply.time;
  }
}
