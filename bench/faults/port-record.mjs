import { SimulatedDevice } from '../../dist/src/cli/demo/device.js';
import { child } from '../../dist/src/snmp/oid.js';
import { Tag } from '../../dist/src/snmp/value.js';
import { oidOf, range, sleep, until } from '../harness.mjs';
import { LapsingWebhook } from './lapsing-webhook.mjs';

export const PORT_RULE = 'queue';
const PORTS = 12;
const [NAME, QUEUE] = [oidOf('ifName'), oidOf('ifOutQLen')];
const TOKEN = 'for-the-fault-runs-only';

/** The lines that let the agent on this port take acknowledgements, by TCP on the same number. */
export const httpLines = (port) => [`httpAddress 127.0.0.1:${port}`, `httpWriteToken ${TOKEN}`];

/**
 * A switch that renumbers its ports, whose alarms are acknowledged and go to a LapsingWebhook. Every third port is bad
 * throughout, and the others come and go. Asks the agent at `stage.port`.
 */
export class PortRecord {
  /** `ack` is the acknowledgement that was confirmed for the port's present alarm. */
  #ports = range(PORTS).map((at) => ({ label: `Gi0/${at}`, isSteady: at % 3 === 0, isBad: at % 3 < 2 }));
  /** As the agent last listed them. */
  #standing = [];
  #askedAt = 0;
  #renumbered = 0;
  #tried = 0;
  #confirmed = 0;
  #found = 0;

  static async start(stage, random) {
    const device = await SimulatedDevice.start();
    stage.cleanups.push(() => device.close());
    const webhook = await LapsingWebhook.start(stage, PORT_RULE);
    const lines = [
      `target p p -c public -t 1 -r 5 127.0.0.1:${device.port}`,
      `alarm ${PORT_RULE}`,
      ...['on p', 'every 1', 'for 1', 'value ifOutQLen', 'when value > 0'].map((clause) => `  ${clause}`),
      webhook.line,
    ];
    const record = Object.assign(new PortRecord(), { stage, random, device, webhook, lines });
    device.quirk = (response) => {
      record.#askedAt = performance.now();
      return [response];
    };
    record.#write();
    return record;
  }

  get bad() {
    return this.#ports.filter(({ isBad }) => isBad).map(({ label }) => label);
  }

  /** Each renumbering moves a port to the index of its neighbour, so a steady alarm's old index has another state. */
  #write() {
    for (const [at, { label, isBad }] of this.#ports.entries()) {
      const index = 1 + ((at + this.#renumbered) % PORTS);
      this.device.values.set(child(NAME, index), { type: Tag.octetString, value: label });
      this.device.values.set(child(QUEUE, index), { type: Tag.gauge32, value: Number(isBad) });
    }
  }

  /** As in a reboot. It comes between two samples, since a real switch does not answer half of one in each numbering. */
  async renumber() {
    await until('a pause between samples', () => performance.now() - this.#askedAt > 400);
    this.#renumbered++;
    this.device.bootedAt = performance.now();
    this.#write();
  }

  #alarmOf({ label }) {
    return this.#standing.find((alarm) => alarm.label === label);
  }

  #isSeen = (port) => port.isBad === (this.#alarmOf(port) !== undefined);

  /** Changes ports whose present state the agent has seen. */
  flip(chance = 0.5) {
    for (const port of this.#ports.filter(this.#isSeen))
      if (!port.isSteady && this.random() < chance) Object.assign(port, { isBad: !port.isBad, ack: undefined });
    this.#write();
  }

  /** Each alarm is acknowledged only until that is confirmed, so a later acknowledgement cannot hide a loss. */
  async acknowledge() {
    const open = this.#ports.filter((port) => port.isBad && this.#isSeen(port) && !port.ack);
    for (const port of open.slice(0, 3)) {
      const ack = { id: this.#alarmOf(port).id, comment: `note ${++this.#tried}` };
      const reply = await fetch(`http://127.0.0.1:${this.stage.port}/api/alarms/${encodeURIComponent(ack.id)}/ack`, {
        method: 'POST',
        headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
        body: JSON.stringify({ comment: ack.comment }),
        signal: AbortSignal.timeout(10_000),
      }).catch(() => undefined);
      // The agent was killed, or has lost its store or its lead.
      if (reply === undefined || reply.status === 503) return;
      if (reply.status !== 200) throw new Error(`an acknowledgement of ${port.label} got ${reply.status}`);
      port.ack = ack;
      this.#confirmed++;
    }
  }

  async #list() {
    const fields = { id: 'dismandAlarmId', label: 'dismandAlarmLabel', comment: 'dismandAlarmAckComment' };
    const bindings = await this.stage.walk(...Object.values(fields));
    const rows = new Map();
    for (const [field, name] of Object.entries(fields)) {
      const column = oidOf(name);
      for (const { oid, value } of bindings.filter(({ oid }) => oid.startsWith(column))) {
        const index = oid.slice(column.length);
        rows.set(index, { ...rows.get(index), [field]: value });
      }
    }
    this.#standing = [...rows.values()].filter(({ label }) => label?.startsWith('Gi0/'));
  }

  /** Waits for the first alarms, whose ids the steady ports must keep. */
  async begin() {
    await until('the ports’ first alarms', () => this.webhook.standing.length === this.bad.length);
    for (const port of this.#ports.filter(({ isSteady }) => isSteady))
      port.id = this.webhook.standing.find(({ label }) => label === port.label).id;
  }

  async check() {
    await this.#list();
    for (const port of this.#ports) {
      const { id, comment } = this.#alarmOf(port) ?? {};
      const told = this.webhook.alarms.filter(({ label }) => label === port.label);
      if (port.isSteady && (id !== port.id || told.some((one) => one.id !== id || one.state !== 'raised')))
        throw new Error(
          `${port.label} stayed bad through ${this.#renumbered} renumberings, but its alarm ${port.id} is now ${id}, told as ${told.map(({ state }) => state)}`,
        );
      if (port.ack && (id !== port.ack.id || comment !== port.ack.comment))
        throw new Error(`“${port.ack.comment}” was confirmed for ${port.ack.id}, but ${id} has “${comment}”`);
      if (port.ack) this.#found++;
    }
  }

  async caughtUp() {
    await until('the ports’ alarms to follow their states', async () => {
      await sleep(200);
      await this.#list();
      return this.#ports.every(this.#isSeen);
    });
    await this.check();
  }

  webhookCatchesUp() {
    return this.webhook.catchesUp(this.#standing);
  }

  /** One more renumbering, with alarms that begin and end while the webhook is away. */
  async settle() {
    await this.caughtUp();
    await this.renumber();
    const { webhook } = this;
    const { refused } = webhook;
    webhook.isAway = true;
    this.flip(1);
    await this.caughtUp();
    await until('a 404', () => webhook.refused > refused);
    await sleep(3000);
    await this.webhookCatchesUp();
    await this.check();
    if (this.#found === 0) throw new Error('no acknowledgement was confirmed, so none was checked');
    return `alarms kept through ${this.#renumbered} renumberings; ${this.#confirmed} acknowledgements kept; a webhook up to date after ${webhook.refused} × 404`;
  }
}
