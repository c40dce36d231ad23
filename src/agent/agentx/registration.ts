// Registers dismand's subtrees in a session, and asks again for those that the master refuses.
import { child, fromArcs, type Oid, toArcs } from '../../snmp/oid.js';
import { EVERYTHING } from '../../tables/access.js';
import { SCALAR_INDEX } from '../../tables/objects.js';
import type { Registry } from '../../tables/registry.js';
import { AgentxType } from './codec.js';
import type { Session } from './session.js';

/** Lower wins, and snmpd's own modules have 127. */
const PRIORITY = 100;
const DUPLICATE_REGISTRATION = 263;

export interface Refusal {
  readonly subtree: Oid;
  readonly cause: string;
}

/**
 * A longer registration beats any priority (RFC 2741 §7.1.4.1), and snmpd registers its own DISMAN modules table by
 * table and scalar by scalar. So every node down to each entry and each scalar's instance is registered.
 */
function regions(registry: Registry, subtree: Oid): Set<Oid> {
  return new Set(
    registry.objects
      .filter((object) => object.oid.startsWith(subtree))
      .flatMap((object) => {
        const isScalar = object.get(SCALAR_INDEX, { context: '', view: EVERYTHING }) !== undefined;
        const arcs = isScalar ? toArcs(child(object.oid, 0)) : toArcs(object.oid).slice(0, -1);
        return arcs.map((_, at) => fromArcs(arcs.slice(0, at + 1))).filter((name) => name.startsWith(subtree));
      }),
  );
}

function causeOf(error: number | undefined): string {
  if (error === undefined) return 'the session ended';
  if (error === DUPLICATE_REGISTRATION) return 'another subagent holds them, such as a dismand that hangs';
  return `the master answers with AgentX error ${error}`;
}

export class Registration {
  /** For each subtree, the regions that the master has not yet given us. */
  readonly #missing: Map<Oid, Set<Oid>>;

  constructor(
    private readonly session: Session,
    registry: Registry,
    subtrees: readonly Oid[],
  ) {
    this.#missing = new Map(subtrees.map((subtree) => [subtree, regions(registry, subtree)]));
  }

  /** Asks for whatever is still missing. Resolves with the subtrees that remain so. */
  async attempt(): Promise<Refusal[]> {
    const refusals = await Promise.all(
      [...this.#missing].map(async ([subtree, missing]) => {
        // The master logs every refusal, so one region is tried before the rest.
        const cause = (await this.#register(missing, 1)) ?? (await this.#register(missing, missing.size));
        return cause ? [{ subtree, cause }] : [];
      }),
    );
    return refusals.flat();
  }

  /** Takes those that are granted out of `missing`, and resolves with why another was not. */
  async #register(missing: Set<Oid>, count: number): Promise<string | undefined> {
    const causes = await Promise.all(
      [...missing].slice(0, count).map(async (name) => {
        const reply = await this.session.ask(AgentxType.register, (writer) =>
          writer.bytes(0, PRIORITY, 0, 0).oid(name),
        );
        if (reply?.error !== 0) return causeOf(reply?.error);
        missing.delete(name);
        return undefined;
      }),
    );
    return causes.find(Boolean);
  }
}
