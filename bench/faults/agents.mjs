import { freePort } from '../harness.mjs';
import { httpLines } from './port-record.mjs';

const ROLE = /dismand is running|standing by|steps down/g;

/** Agents with the same rules on one Redis, each on an address of its own. */
export class Agents {
  living = [];

  constructor(stage, lines) {
    Object.assign(this, { stage, lines });
  }

  async add() {
    const port = await freePort();
    this.stage.port = port;
    const lines = [...this.lines, ...httpLines(port)];
    this.living.push(Object.assign(await this.stage.start(lines, {}, new RegExp(ROLE.source)), { port }));
  }

  /** Two for a while, if one has not yet heard that the other took over. */
  get serving() {
    return this.living.filter(
      ({ output, isPaused }) => !isPaused && output.match(ROLE)?.at(-1) === 'dismand is running',
    );
  }

  async killLeader() {
    const [leader] = this.serving;
    this.living = this.living.filter((agent) => agent !== leader);
    await leader.stop();
  }
}
