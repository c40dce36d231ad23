import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { until } from '../harness.mjs';

const keyOf = ({ id, state, at }) => `${id} ${state} ${at}`;

/** A webhook that refuses one request in five, and checks what it took against an AlarmRecord. */
export class WebhookRecord {
  alarms = [];
  /** Those of other rules than the AlarmRecord's. */
  others = [];
  /** Taken but never answered, so the daemon must send them again. */
  #owed = new Set();
  #unanswered = 0;
  #intercept;

  static async start(stage, random) {
    const record = new WebhookRecord();
    const server = createServer(async (request, response) => {
      // A kill may cut a request short.
      const body = await json(request).catch(() => undefined);
      if (body === undefined || (!record.#intercept && random(5) === 0)) response.writeHead(503).end();
      else record.#take(body.alarms, response);
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    stage.cleanups.push(() => server.close().closeAllConnections());
    record.line = `webhook --wait 0 http://127.0.0.1:${server.address().port}/`;
    return record;
  }

  #take(alarms, response) {
    for (const alarm of alarms) (alarm.rule === 'm' ? this.alarms : this.others).push(alarm);
    const answers = this.#intercept?.() ?? true;
    for (const alarm of alarms) this.#owed[answers ? 'delete' : 'add'](keyOf(alarm));
    if (answers) response.writeHead(200).end();
    else this.#unanswered++;
  }

  /** Resolves as the next request is taken, which `answers` or is left waiting for good; or after `ms` without one. */
  nextRequest(answers, ms) {
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.#intercept(), ms);
      this.#intercept = () => {
        this.#intercept = undefined;
        clearTimeout(timer);
        resolve();
        return answers;
      };
    });
  }

  /** Where two agents have each told an alarm under an id of their own, only this much can be asked. */
  async hasEveryRaise({ planted }) {
    const highs = planted.flat().filter((value) => value > 0);
    const raised = () =>
      new Set(this.alarms.filter(({ state }) => state === 'raised').map(({ value }) => Number(value)));
    await until('the webhook’s last alarms', () => highs.every(Set.prototype.has, raised()));
    return `the webhook got all ${highs.length} raises`;
  }

  /** Each high value must have raised an alarm, and the low one after it ended that. A repeat has the same id, state and time. */
  async settle({ planted }) {
    const distinct = () => [...new Map(this.alarms.map((alarm) => [keyOf(alarm), alarm])).values()];
    const total = planted.flat().length;
    await until('the webhook’s last alarms', () => distinct().length >= total);
    await until('the alarms that were left unanswered to come again', () => this.#owed.size === 0);
    const heard = distinct();
    for (const [port, values] of planted.entries()) {
      const got = heard.filter(({ label }) => label === `${port}`);
      const words = got.map(({ state, value, id }, at) =>
        state === 'raised' ? value : id === got[at - 1]?.id && state,
      );
      if (String(words) !== String(values.map((value) => (value > 0 ? value : 'recovered'))))
        throw new Error(`port ${port} was given ${values}, but the webhook got ${words}`);
    }
    const cut = this.#unanswered > 0 ? ` after ${this.#unanswered} kills that left a request unanswered` : '';
    return `the webhook got all ${heard.length} in order, with ${this.alarms.length - heard.length} redeliveries${cut}`;
  }
}
