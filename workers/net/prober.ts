import type { ProbeResult, ProbeTask, TracerouteTask } from '../probe-contract.js';
import { tcpProbe, udpProbe } from './connected.js';
import { Icmp } from './icmp.js';

/** All that needs libc, behind one import that is made at the first probe. */
export class Prober {
  readonly #icmp = new Icmp();

  probe(task: ProbeTask): Promise<ProbeResult> {
    if (task.method === 'icmp') return this.#icmp.echo(task);
    return task.method === 'udp' ? udpProbe(task) : tcpProbe(task);
  }

  /** A hop that says "time exceeded" has answered, and so has a target that says "port unreachable". */
  async traceroute(task: TracerouteTask): Promise<ProbeResult> {
    const result = await udpProbe(task);
    const answered =
      result.signal === 'timeExceeded' || (result.signal === 'portUnreachable' && result.from === task.address);
    return answered ? { ...result, status: 'responseReceived' } : result;
  }

  close(): void {
    this.#icmp.close();
  }
}
