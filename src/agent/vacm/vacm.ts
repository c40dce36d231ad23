import { type Family, FamilyView } from '../../snmp/family-view.js';
import type { UsmUser } from '../../snmp/usm/user.js';
import type { Octets } from '../../snmp/value.js';
import {
  type AccessControl,
  EVERYTHING,
  NOTHING,
  type Principal,
  SecurityModel,
  type View,
  type ViewType,
} from '../../tables/access.js';
import { Communities } from './communities.js';
import type { CommunityLine, Grant, Membership, Policy, Subnet } from './policy.js';

/** The view of lines that name none. */
export const ALL_VIEW = '_all_';
const ALL_FAMILIES: Family[] = ['\0', '\x01', '\x02'].map((root) => ({
  subtree: root as Family['subtree'],
  mask: '',
  included: true,
}));

/** RFC 3415 §4, vacmAccessTable: a named model before any, then the longer prefix, then the higher level. */
const byPreference = (a: Grant, b: Grant): number =>
  Math.sign(b.securityModel) - Math.sign(a.securityModel) ||
  b.contextPrefix.length - a.contextPrefix.length ||
  b.securityLevel - a.securityLevel;

/** The View-based Access Control Model (RFC 3415). */
export class Vacm implements AccessControl {
  communities!: Communities;
  /** The policy as VACM's tables show it, with what the community lines come to. */
  policy!: Policy;
  #given!: Policy;
  #groups = new Map<string, Octets>();
  #grants = new Map<Octets, Grant[]>();
  #views = new Map<Octets, View>();

  constructor(
    policy: Policy,
    private readonly salt: string,
  ) {
    this.configure(policy);
  }

  configure(given: Policy): void {
    this.#given = given;
    this.communities = new Communities(given.communities, this.salt);
    const implied = [...this.communities.grants()];
    const members = implied.flatMap(([name]): Membership[] =>
      [SecurityModel.v1, SecurityModel.v2c].map((securityModel) => ({
        securityModel,
        securityName: name,
        group: name,
      })),
    );
    const memberships = [...given.memberships, ...members];
    const grants = [...given.grants, ...implied.map(([group, grant]) => ({ ...grant, group }))];
    this.policy = { ...given, memberships, grants, views: new Map([[ALL_VIEW, ALL_FAMILIES], ...given.views]) };
    this.#groups = new Map(
      memberships.map(({ securityModel, securityName, group }) => [securityModel + securityName, group]),
    );
    this.#views = new Map([
      [ALL_VIEW, EVERYTHING],
      ...[...given.views].map(([name, families]) => [name, new FamilyView(families)] as const),
    ]);
    this.#grants = new Map();
    // Reversed, so that of two entries with one index the later line wins.
    for (const grant of grants.toReversed().sort(byPreference))
      this.#grants.set(grant.group, [...(this.#grants.get(grant.group) ?? []), grant]);
  }

  /** Gives a line the addresses that its name has come to. False if the line is no longer in force. */
  resolved(line: CommunityLine, sources: readonly Subnet[]): boolean {
    const { communities } = this.#given;
    if (!communities.includes(line)) return false;
    const settled = { ...line, sources, unresolved: undefined };
    this.configure({ ...this.#given, communities: communities.map((one) => (one === line ? settled : one)) });
    return true;
  }

  /** A user who may ask this engine. */
  user(name: Octets, engineId: Octets): UsmUser | undefined {
    const user = this.policy.users.get(name);
    return (user?.engineId ?? engineId) === engineId ? user : undefined;
  }

  hasGroup({ securityModel, securityName }: Principal): boolean {
    return this.#groups.has(securityModel + securityName);
  }

  /** As whom a row from the config file acts when it names a user, and one that is written through snmpd. */
  principalNamed(securityName: Octets): Principal {
    const candidates = [SecurityModel.usm, SecurityModel.v2c, SecurityModel.v1].map((securityModel) => ({
      securityModel,
      securityName,
      securityLevel: 3,
      namedByFile: true,
    }));
    return candidates.find((one) => this.hasGroup(one)) ?? (candidates[0] as Principal);
  }

  actsForFile(principal: Principal): boolean {
    const { namedByFile, securityName } = principal;
    // Formats 1 and 2 hold rows that were written through snmpd without the mark.
    const isUnmarked = securityName === this.policy.agentxUser && !this.#isKnown(principal);
    return (namedByFile || isUnmarked) && this.hasGroup(principal);
  }

  view(principal: Principal, context: Octets, type: ViewType): View | undefined {
    const { securityModel, securityName, securityLevel } = principal;
    const group = this.#groups.get(securityModel + securityName);
    if (group === undefined) return undefined;
    // Rows outlast their writer, and a user who is no longer created has no rights. The file's user sends no
    // requests, and so needs no createUser line.
    if (type !== 'notify' && !this.#isKnown(principal) && !this.actsForFile(principal)) return undefined;
    const grant = this.#grants
      .get(group)
      ?.find(
        (one) =>
          (one.securityModel === 0 || one.securityModel === securityModel) &&
          one.securityLevel <= securityLevel &&
          (one.contextMatch === 'exact' ? context === one.contextPrefix : context.startsWith(one.contextPrefix)),
      );
    return grant && (this.#views.get(grant.views[type]) ?? NOTHING);
  }

  #isKnown({ securityModel, securityName }: Principal): boolean {
    return securityModel !== SecurityModel.usm || this.policy.users.has(securityName);
  }
}
