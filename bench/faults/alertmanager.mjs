import { freePort, until } from '../harness.mjs';

/** A real Alertmanager that calls nobody. */
export class Alertmanager {
  static async start(stage) {
    const address = `127.0.0.1:${await freePort()}`;
    const one = Object.assign(new Alertmanager(), { stage, address, line: `alertmanager http://${address}` });
    await one.restart();
    return one;
  }

  /** It forgets every alert. */
  async restart() {
    await this.server?.stop();
    const config = this.stage.file('alertmanager.yml', ['{route: {receiver: nobody}, receivers: [{name: nobody}]}']);
    this.server = await this.stage.spawn(
      'prometheus-alertmanager',
      [
        `--config.file=${config}`,
        '--storage.path=alerts',
        `--web.listen-address=${this.address}`,
        '--cluster.listen-address=',
      ],
      /Listening/,
    );
  }

  /** Waits for just these, each as "RULE OBJECT VALUE". That is less long than the minute after which all are repeated. */
  async holds(wanted) {
    let [missing, surplus] = [wanted, []];
    const isWhole = async () => {
      const alerts = await fetch(`http://${this.address}/api/v2/alerts`).then(
        (reply) => reply.json(),
        () => [],
      );
      const held = alerts.map(({ labels, annotations }) => `${labels.alertname} ${labels.object} ${annotations.value}`);
      missing = wanted.filter((alert) => !held.includes(alert));
      surplus = held.filter((alert, at) => !wanted.includes(alert) || held.indexOf(alert) < at);
      return missing.length + surplus.length === 0;
    };
    await until('Alertmanager', isWhole, 30_000).catch(() => {
      throw new Error(`Alertmanager lacks [${missing}], and should not have [${surplus}]`);
    });
  }
}
