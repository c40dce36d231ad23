import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { until } from '../harness.mjs';

/** A webhook that refuses one request in five, and checks what it took against an AlarmRecord. */
export class WebhookRecord {
  alarms = [];

  static async start(stage, random) {
    const record = new WebhookRecord();
    const server = createServer(async (request, response) => {
      // A kill may cut a request short.
      const body = await json(request).catch(() => undefined);
      const takes = body !== undefined && random(5) > 0;
      if (takes) record.alarms.push(...body.alarms.filter(({ rule }) => rule === 'm'));
      response.writeHead(takes ? 200 : 503).end();
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    stage.cleanups.push(() => server.close().closeAllConnections());
    record.line = `webhook --wait 0 http://127.0.0.1:${server.address().port}/`;
    return record;
  }

  /** Each high value must have raised an alarm, and the low one after it ended that. A repeat has the same id and state. */
  async settle({ planted }) {
    const distinct = () => [...new Map(this.alarms.map((alarm) => [`${alarm.id} ${alarm.state}`, alarm])).values()];
    const total = planted.flat().length;
    await until('the webhook’s last alarms', () => distinct().length >= total);
    const heard = distinct();
    for (const [port, values] of planted.entries()) {
      const got = heard.filter(({ label }) => label === `${port}`);
      const words = got.map(({ state, value, id }, at) =>
        state === 'raised' ? value : id === got[at - 1]?.id && state,
      );
      if (String(words) !== String(values.map((value) => (value > 0 ? value : 'recovered'))))
        throw new Error(`port ${port} was given ${values}, but the webhook got ${words}`);
    }
    return `the webhook got all ${heard.length} in order, with ${this.alarms.length - heard.length} redeliveries`;
  }
}
