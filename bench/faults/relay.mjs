import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A TCP address in front of a port on loopback, as a load balancer is. A new `to` holds for new connections only. */
export class Relay {
  #open = new Set();

  static async start(stage, to) {
    const relay = Object.assign(new Relay(), { to });
    const server = createServer((client) => relay.#join(client)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    stage.cleanups.push(() => {
      server.close();
      for (const { ends } of relay.#open) for (const end of ends) end.destroy();
    });
    return Object.assign(relay, { port: server.address().port });
  }

  #join(client) {
    const link = { ends: [client, connect(this.to, '127.0.0.1')], isSilent: false };
    this.#open.add(link);
    for (const [at, end] of link.ends.entries()) {
      const other = link.ends[1 - at];
      end.setNoDelay();
      end.on('data', (bytes) => link.isSilent || other.write(bytes));
      end.on('error', () => undefined);
      end.on('close', () => {
        if (!link.isSilent) other.end();
        if (other.destroyed) this.#open.delete(link);
      });
    }
  }

  /** The chosen connections carry nothing more, not even their end, as when a firewall forgets them. */
  silence(isChosen) {
    for (const link of this.#open) link.isSilent ||= isChosen();
  }
}
