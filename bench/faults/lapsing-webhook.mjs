import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { until } from '../harness.mjs';

/** A webhook that answers 404 while it `isAway`, as a proxy does while what is behind it restarts. */
export class LapsingWebhook {
  isAway = false;
  refused = 0;
  /** All that it took. */
  alarms = [];

  static async start(stage, rule) {
    const webhook = new LapsingWebhook();
    const server = createServer(async (request, response) => {
      // A kill may cut a request short.
      const body = await json(request).catch(() => undefined);
      if (body === undefined) return response.writeHead(503).end();
      if (webhook.isAway) webhook.refused++;
      else webhook.alarms.push(...body.alarms);
      response.writeHead(webhook.isAway ? 404 : 200).end();
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    stage.cleanups.push(() => server.close().closeAllConnections());
    webhook.line = `webhook --wait 0 --rule ${rule} http://127.0.0.1:${server.address().port}/`;
    return webhook;
  }

  /** The alarms that stand, by the last that it heard of each. */
  get standing() {
    const last = new Map(this.alarms.map((alarm) => [alarm.id, alarm]));
    return [...last.values()].filter(({ state }) => state !== 'recovered' && state !== 'withdrawn');
  }

  /** Comes back, and waits until just these stand for it. */
  async catchesUp(alarms) {
    this.isAway = false;
    const words = (some) => String(some.map(({ label, id }) => `${label} ${id}`).sort());
    await until('the webhook', () => words(this.standing) === words(alarms)).catch(() => {
      throw new Error(`after its 404s the webhook has [${words(this.standing)}], but [${words(alarms)}] stand`);
    });
  }
}
