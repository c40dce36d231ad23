import { DEFAULT_SITE, siteKey } from '../../../workers/contract.js';
import type { Engine } from '../../agent/engine.js';
import type { Policy } from '../../agent/vacm/policy.js';
import type { Failure } from '../../snmp/errors.js';
import type { Oid } from '../../snmp/oid.js';
import type { Credentials, Peer } from '../../snmp/peer.js';
import { type Octets, toText } from '../../snmp/value.js';
import { readOnlyScalars, shown } from '../../tables/objects.js';
import { addSpinLock } from '../../tables/spin-lock.js';
import { counter32 } from '../../tables/syntax.js';
import { type ChangeOf, refusal, type TableOf } from '../../tables/table.js';
import type { RowOf } from '../../tables/table-spec.js';
import { toEndpoint } from './address.js';
import { ChoiceIndex } from './choice-index.js';
import { rowNameOf } from './row-name.js';
import { badDestination, Security } from './security.js';
import {
  SNMP_TARGET_OBJECTS,
  snmpNotifyTable,
  snmpTargetAddrTable,
  type snmpTargetParamsTable,
  TAG_DELIMITER,
} from './tables.js';
import { TagIndex } from './tag-index.js';

/** snmpTargetAddrTimeout may be 0, which no device could meet. */
const MIN_TIMEOUT_MS = 10;

/** What the MIBs have no column for. */
export interface TargetSettings {
  /** From `target` lines, by the name of their row of snmpTargetParamsTable. */
  readonly sessions: ReadonlyMap<Octets, { readonly credentials: Credentials; readonly contextName: Octets }>;
  readonly targetLabels: ReadonlyMap<Octets, Readonly<Record<string, string>>>;
  readonly targetParents: ReadonlyMap<Octets, readonly Octets[]>;
  readonly targetSites: ReadonlyMap<Octets, Octets>;
  /** The whole names of the targets whose rows have a shorter one. */
  readonly targetTitles: ReadonlyMap<Octets, Octets>;
  readonly policy: Pick<Policy, 'users'>;
}

/** How to reach one context of a target. */
export interface Route {
  /** Equal for the same target and context. */
  readonly key: string;
  readonly peer: Peer;
  readonly contextName: Octets;
  readonly site: string;
}

export interface Receiver {
  readonly name: Octets;
  readonly type: 'trap' | 'inform';
}

/** With `isOnlyChoice`, the target is reached as before, and only the choices that take it may be others. */
type Listener = (name: Octets, isOnlyChoice: boolean) => void;

type ParamsRow = RowOf<typeof snmpTargetParamsTable>;
type AddrRow = RowOf<typeof snmpTargetAddrTable>;

const tagsOf = (row: AddrRow | undefined): Octets[] =>
  row?.status === 'active' ? row.values.snmpTargetAddrTagList.split(TAG_DELIMITER).filter(Boolean) : [];

const addressOf = (row: AddrRow | undefined): Octets[] =>
  row?.status === 'active' ? [row.values.snmpTargetAddrTAddress] : [];

/** The devices and receivers that the Target, Notification and Community MIBs describe. A row's IMPLIED index is its name. */
export class Targets {
  readonly addresses: TableOf<typeof snmpTargetAddrTable>;
  readonly params: TableOf<typeof snmpTargetParamsTable>;
  readonly #security: Security;
  readonly #notify: TableOf<typeof snmpNotifyTable>;
  readonly #choices = new ChoiceIndex(
    () => this.settings().targetLabels,
    (name) => this.addresses.active(name as Oid) !== undefined,
  );
  readonly #notifyByTag = new TagIndex();
  readonly #byAddress = new TagIndex();
  readonly #hasSites: boolean;
  readonly #routes = new Map<Octets, Route | Failure>();
  readonly #listeners = new Set<Listener>();

  constructor(
    engine: Engine,
    private readonly settings: () => TargetSettings,
  ) {
    const { database, pool } = engine;
    this.#hasSites = pool.sites !== undefined;
    this.addresses = database.table(snmpTargetAddrTable, {
      check: checkAddress,
      changed: ({ index, before, after }) => {
        const moved = this.#choices.retag(index, tagsOf(before), tagsOf(after));
        this.#byAddress.move(index, addressOf(before), addressOf(after));
        this.#announce([index]);
        this.#announce(moved, true);
      },
    });
    this.#security = new Security(engine, () => this.#routes.clear());
    this.params = this.#security.params;
    this.#notify = database.table(snmpNotifyTable, {
      changed: ({ index, before, after }) => {
        const [from = [], to = []] = [before, after].map((row) =>
          row?.status === 'active' ? [row.values.snmpNotifyTag] : [],
        );
        this.#notifyByTag.move(index, from, to);
        this.#announce([...from, ...to].flatMap((tag) => [...this.#choices.withTag(tag)]));
      },
    });
    addSpinLock(database, 'snmpTargetSpinLock', SNMP_TARGET_OBJECTS, 1);
    database.registry.add(
      readOnlyScalars(SNMP_TARGET_OBJECTS, {
        // A context that exists is always available.
        snmpUnavailableContexts: shown(4, counter32, () => 0),
      }),
    );
  }

  /** Hears the name of each target whose tags, labels, state or role may have changed. */
  onChange(listener: Listener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** The names of the active targets that this choice takes. */
  tagged(choice: Octets): ReadonlySet<Octets> {
    return this.#choices.tagged(choice);
  }

  /** Whether `tagged` has this name, at a cost that does not grow with the fleet. */
  isTagged(choice: Octets, name: Octets): boolean {
    return this.#choices.takes(choice, name);
  }

  /** Whether a choice takes an alarm's target. Its name chooses it too, since the host of a ping has no row. */
  chooses(choice: Octets, target: Octets): boolean {
    return choice === target || this.#choices.fits(choice, rowNameOf(target), [target, ...this.tagsOf(target)]);
  }

  /** Every active target that is not a receiver is also a context of the same name. */
  isContext(name: Octets): boolean {
    const row = this.addresses.active(name as Oid);
    return row !== undefined && tagsOf(row).every((tag) => this.#notifyByTag.get(tag).size === 0);
  }

  contexts(prefix: Octets): Octets[] {
    return this.addresses.rows.below(prefix as Oid).flatMap(([name]) => (this.isContext(name) ? [name] : []));
  }

  /** RFC 3413 §5. A target that several rows select gets one notification of each type. */
  receivers(): Receiver[] {
    const receivers = new Map<string, Receiver>();
    for (const { status, values } of this.#notify.rows.values()) {
      if (status !== 'active') continue;
      const type = values.snmpNotifyType;
      for (const name of this.#choices.withTag(values.snmpNotifyTag)) receivers.set(`${type} ${name}`, { name, type });
    }
    return [...receivers.values()];
  }

  route(name: Octets, context: Octets = ''): Route | Failure {
    if (context !== '') return this.#findRoute(name, context);
    const route = this.#routes.get(name) ?? this.#findRoute(name, '');
    this.#routes.set(name, route);
    return route;
  }

  /** Its IP address or name. Empty if there is no such target. */
  hostOf(name: Octets): string {
    const { snmpTargetAddrTDomain: domain, snmpTargetAddrTAddress: address } =
      this.addresses.active(rowNameOf(name) as Oid)?.values ?? {};
    return (domain && address && toEndpoint(domain, address)?.host) || '';
  }

  /** Equal for targets at the same host and port. Empty if there is no such target. */
  addressOf(name: Octets): string {
    return this.addresses.active(name as Oid)?.values.snmpTargetAddrTAddress ?? '';
  }

  /** Like the look-ups around it, this takes the whole name or that of the row. */
  tagsOf(name: Octets): Octets[] {
    const rowName = rowNameOf(name);
    const [tags, title] = [tagsOf(this.addresses.rows.get(rowName as Oid)), this.titleOf(rowName)];
    return title === rowName ? tags : [title, ...tags];
  }

  /** Its name as people know it. */
  titleOf(name: Octets): Octets {
    return this.settings().targetTitles.get(name) ?? name;
  }

  /** As the pool knows it. */
  siteOf(name: Octets): string {
    const site = this.#hasSites ? this.settings().targetSites.get(rowNameOf(name)) : undefined;
    return site === undefined ? DEFAULT_SITE : siteKey(toText(site));
  }

  parentsOf(name: Octets): readonly Octets[] {
    return this.settings().targetParents.get(rowNameOf(name)) ?? [];
  }

  labelsOf(name: Octets): Readonly<Record<string, string>> {
    return this.settings().targetLabels.get(rowNameOf(name)) ?? {};
  }

  /** The code page of its texts. It is one of its labels, and so reaches a round among the facts. */
  charsetOf(name: Octets): string | undefined {
    return this.labelsOf(name).charset;
  }

  /** What a rule knows as `target.…`. */
  factsOf(name: Octets): Record<string, string> {
    return { ...this.labelsOf(name), name: toText(this.titleOf(name)), address: this.hostOf(name) };
  }

  paramsOf(name: Octets): ParamsRow | undefined {
    return this.params.active((this.addresses.active(name as Oid)?.values.snmpTargetAddrParams ?? '') as Oid);
  }

  /** For when the settings have changed. A target with other labels moves between choices. */
  review(): void {
    this.#announce(this.#choices.relabel(), true);
  }

  /** Those of a target with this host name or IP address, and this port, which another site may use too. */
  credentialsAt(ip: Octets, port: number, site: string, host?: Octets): Credentials | undefined {
    const names = this.#byAddress.get(ip + String.fromCharCode(port >> 8, port & 0xff));
    const named = host === undefined ? [] : this.#byAddress.get(`${host}:${port}`);
    const name = [...named, ...names].find((one) => this.siteOf(one) === site);
    const route = name === undefined ? undefined : this.route(name);
    return route && 'peer' in route ? route.peer.credentials : undefined;
  }

  #announce(names: readonly Octets[], isOnlyChoice = false): void {
    this.#routes.clear();
    for (const name of names) for (const listener of this.#listeners) listener(name, isOnlyChoice);
  }

  #findRoute(name: Octets, asked: Octets): Route | Failure {
    const row = this.addresses.active(name as Oid);
    const endpoint = row && toEndpoint(row.values.snmpTargetAddrTDomain, row.values.snmpTargetAddrTAddress);
    if (!endpoint) return badDestination('the target is not active');
    const params = this.paramsOf(name);
    if (!params) return badDestination('snmpTargetAddrParams names no active row of snmpTargetParamsTable');
    const session = this.settings().sessions.get(params.index);
    const access = session
      ? { ...session, contextName: asked || session.contextName }
      : this.#security.accessBy(params.values, tagsOf(row), asked, this.settings().policy.users);
    if ('reason' in access) return access;
    const timeoutMs = Math.max(MIN_TIMEOUT_MS, row.values.snmpTargetAddrTimeout * 10);
    const peer: Peer = {
      name,
      endpoint,
      credentials: access.credentials,
      timeoutMs,
      retries: row.values.snmpTargetAddrRetryCount,
    };
    return { key: JSON.stringify([name, asked]), peer, contextName: access.contextName, site: this.siteOf(name) };
  }
}

function checkAddress(change: ChangeOf<typeof snmpTargetAddrTable>): void {
  if (change.after?.status !== 'active') return;
  const { snmpTargetAddrTDomain, snmpTargetAddrTAddress } = change.after.values;
  if (!toEndpoint(snmpTargetAddrTDomain, snmpTargetAddrTAddress)) {
    throw refusal(change, 'inconsistentValue', 'the address does not fit its domain', 'snmpTargetAddrTAddress');
  }
}
