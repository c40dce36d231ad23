import { range, sleep, until } from '../harness.mjs';
import { setOf, verify } from './versioned-rows.mjs';

const LANES = 4;
const PAUSE_MS = 100;
const TIMEOUT_MS = 3000;

/** Streams SETs to whichever agent serves. No row is written twice between checks, so no SET can hide a lost one. */
export class SetRecord {
  onlyCreates = false;
  /** For each slot, the versions that may be there. */
  #slots = [];
  /** Rows that the last check found, and that nothing has touched since. */
  #checked = [];
  #answered = new Set();
  #version = 0;
  #newestAcknowledged = 0;
  #lanes = [];
  #isStreaming = false;
  #counts = { acknowledged: 0, refused: 0, unanswered: 0 };

  constructor(stage, agents, random) {
    Object.assign(this, { stage, agents, random });
  }

  start() {
    this.#isStreaming = true;
    this.#lanes = range(LANES).map(async () => {
      for (; this.#isStreaming; await sleep(this.random(2 * PAUSE_MS))) await this.#write();
    });
  }

  async stop() {
    this.#isStreaming = false;
    await Promise.all(this.#lanes);
  }

  async #write() {
    const { serving } = this.agents;
    if (serving.length === 0) return;
    const { port } = serving[Math.floor(this.random() * serving.length)];
    const slot =
      (!this.onlyCreates && this.random(4) > 0 ? this.#checked.shift() : undefined) ?? this.#slots.push([0]) - 1;
    const [from] = this.#slots[slot];
    const version = ++this.#version;
    const to = from && this.random(3) > 0 ? 0 : version;
    this.#slots[slot] = [from, to];
    const status = await this.stage.set(setOf(slot, from, to), TIMEOUT_MS, port);
    this.#counts[status === undefined ? 'unanswered' : status === 0 ? 'acknowledged' : 'refused']++;
    // One that got no answer may yet be carried out, so its row stays in doubt for good.
    if (status !== undefined) this.#answered.add(slot);
    if (status !== 0) return;
    this.#slots[slot] = [to];
    this.#newestAcknowledged = Math.max(this.#newestAcknowledged, version);
  }

  /** Waits until a SET that is sent from now on is acknowledged. */
  flows() {
    const version = this.#version;
    return until('a SET to be acknowledged', () => this.#newestAcknowledged > version);
  }

  /** Call it while the stream is stopped. */
  async check() {
    await until('just one agent to serve', () => this.agents.serving.length === 1);
    this.stage.port = this.agents.serving[0].port;
    const versions = await verify(this.stage, this.#slots);
    for (const slot of this.#answered) {
      this.#slots[slot] = [versions[slot]];
      if (versions[slot]) this.#checked.push(slot);
    }
    this.#answered.clear();
  }

  get summary() {
    const { acknowledged, refused, unanswered } = this.#counts;
    return `${acknowledged} acknowledged SETs kept (${refused} refused, ${unanswered} unanswered)`;
  }
}
