import { messageOf } from '../../src/snmp/errors.js';
import type { Prober } from '../net/prober.js';
import type { ProbeResult } from '../probe-contract.js';
import type { Handler } from './handler.js';

/** The handlers of ping and traceroute probes, which load their native code when first used. */
export class Probes {
  #prober: Prober | undefined;
  #loading: Promise<Prober> | undefined;

  readonly probe: Handler<'probe'> = (task) => this.#with((prober) => prober.probe(task));
  readonly traceroute: Handler<'traceroute'> = (task) => this.#with((prober) => prober.traceroute(task));

  close(): void {
    this.#prober?.close();
  }

  #with(work: (prober: Prober) => Promise<ProbeResult>): Promise<ProbeResult> {
    if (this.#prober) return work(this.#prober);
    this.#loading ??= import('../net/prober.js').then(({ Prober }) => {
      this.#prober = new Prober();
      return this.#prober;
    });
    return this.#loading.then(work, (error: unknown) => ({
      status: 'internalError',
      microseconds: 0,
      code: 0,
      advice: messageOf(error),
    }));
  }
}
