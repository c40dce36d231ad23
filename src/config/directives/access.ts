import type { CommunityLine, Grant, Membership } from '../../agent/vacm/policy.js';
import { ALL_VIEW } from '../../agent/vacm/vacm.js';
import { nearest, quoted } from '../../smi/spelling.js';
import { dotted } from '../../snmp/oid.js';
import { type Octets, toText } from '../../snmp/value.js';
import { SecurityModel } from '../../tables/access.js';
import { type Directive, type Directives, type Draft, derivedName } from '../draft.js';
import { parseSource, type Source } from '../source.js';
import { securityLevelOf } from '../targets/usm-words.js';
import type { Line } from '../text/line.js';
import { warnOfOpenTags } from '../view-warnings.js';

const MODELS = { any: 0, ...SecurityModel };
type Right = 'read' | 'write';

/** Nobody can come in by these models, so a line for one grants nothing and hides nothing. */
function modelOf(line: Line, draft: Draft, choices: readonly (keyof typeof MODELS)[]): number | undefined {
  const model = line.choice('the security model', [...choices, 'tsm', 'ksm']);
  if (model !== 'tsm' && model !== 'ksm') return MODELS[model];
  line.verbatim();
  draft.warn(line, `dismand lacks the security model ${model}, so the line is skipped`);
  return undefined;
}

/** A view that no line defines shows nothing, which is worth a word unless that was meant. */
function viewName(line: Line, draft: Draft): Octets {
  const name = line.octets('the view', 32);
  const { views } = draft.config.policy;
  draft.later(line, () => {
    if (views.has(name) || name === '' || name.toLowerCase() === 'none') return;
    const guess = nearest(name, views.keys());
    draft.warn(
      line,
      `no line defines the view ${quoted(toText(name))}, so it is empty${guess ? `; did you mean ${guess}?` : ''}`,
    );
  });
  return name;
}

/** The `[OID | -V VIEW [CONTEXT]]` that ends the short lines. With no context, they hold in all. */
function readGrant(line: Line, draft: Draft, access: Right, securityModel: number, securityLevel: number): Grant {
  let view = ALL_VIEW;
  if (line.takes('-V')) view = viewName(line, draft);
  else if (line.hasMore) {
    const subtree = draft.names.resolve(line.oidWord(), { subtree: true }).oid;
    view = derivedName('view', dotted(subtree));
    draft.config.policy.views.set(view, [{ subtree, mask: '', included: true }]);
  }
  const context = line.hasMore ? line.octets('the context', 33) : '*';
  const contextMatch = context.endsWith('*') ? 'prefix' : 'exact';
  const views = { read: view, write: access === 'write' ? view : '', notify: view };
  return { contextPrefix: context.replace(/\*$/, ''), contextMatch, securityModel, securityLevel, views };
}

function join({ config: { policy } }: Draft, membership: Membership): void {
  const { securityModel, securityName, group } = membership;
  const earlier = policy.memberships.find(
    (one) => one.securityModel === securityModel && one.securityName === securityName,
  );
  if (!earlier) policy.memberships.push(membership);
  else if (earlier.group !== group)
    throw new Error(
      `${quoted(toText(securityName))} has its rights from another line already, and can be in one group only`,
    );
}

async function sourceOf(line: Line, draft: Draft, word: string): Promise<Source> {
  const source = await parseSource(word);
  const effect = source.deny ? 'shuts everyone out' : 'lets nobody in';
  // Not quoted: in a line with its words mixed up, the name may be the community.
  if (source.unresolved)
    draft.warn(line, `the name of the source does not resolve; until it does, the line ${effect}`, 'source');
  return source;
}

const community =
  (access: Right, family?: 6): Directive =>
  async (line, draft) => {
    const name = line.community();
    const source = await sourceOf(line, draft, line.atOption ? 'default' : (line.optional('the source') ?? 'default'));
    const grant = readGrant(line, draft, access, MODELS.any, 1);
    const context = grant.contextMatch === 'exact' ? grant.contextPrefix : '';
    draft.config.policy.communities.push({ community: name, family, ...source, context, as: grant });
  };

const user =
  (access: Right): Directive =>
  (line, draft) => {
    if (line.takes('-s') && modelOf(line, draft, ['usm']) === undefined) return;
    const securityName = line.octets('the user name', 32);
    const level = securityLevelOf(line.atOption ? 'auth' : (line.optional('the security level') ?? 'auth'));
    const group = derivedName('user', securityName);
    join(draft, { securityModel: MODELS.usm, securityName, group });
    draft.config.policy.grants.push({ ...readGrant(line, draft, access, MODELS.usm, level), group });
  };

const com2sec =
  (family: CommunityLine['family']): Directive =>
  async (line, draft) => {
    const context = line.takes('-Cn') ? line.octets('the context', 32) : '';
    const as = line.octets('the security name', 32);
    const from = line.word('the source');
    const source =
      family === 'unix'
        ? { sources: undefined, deny: false, socketPath: from === 'default' ? undefined : from }
        : await sourceOf(line, draft, from);
    draft.config.policy.communities.push({ community: line.community(), family, ...source, context, as });
  };

function maskOf(word: string): Octets {
  const bytes = /[.:]/.test(word) ? word.split(/[.:]/) : (word.replace(/^0x/i, '').match(/..?/g) ?? []);
  if (bytes.length > 16 || !bytes.every((byte) => /^(0x)?[\da-f]{1,2}$/i.test(byte)))
    throw new Error('the mask must be up to 16 bytes in hexadecimal, such as ff:a0');
  return String.fromCharCode(...bytes.map((byte) => Number.parseInt(byte, 16)));
}

export const accessDirectives: Directives = {
  rocommunity: community('read'),
  rwcommunity: community('write'),
  rocommunity6: community('read', 6),
  rwcommunity6: community('write', 6),
  rouser: user('read'),
  rwuser: user('write'),
  com2sec: com2sec(4),
  com2sec6: com2sec(6),
  com2secunix: com2sec('unix'),
  group(line, draft) {
    const group = line.octets('the group', 32);
    const securityModel = modelOf(line, draft, ['v1', 'v2c', 'usm']);
    if (securityModel === undefined) return;
    join(draft, { securityModel, securityName: line.octets('the security name', 32), group });
  },
  view(line, draft) {
    const { views } = draft.config.policy;
    const name = line.octets('the view', 32);
    const included = line.choice('the type', ['included', 'excluded']) === 'included';
    const subtree = draft.names.resolve(line.oidWord(), { subtree: true }).oid;
    if (!views.has(name)) draft.later(line, () => warnOfOpenTags(line, draft, name));
    const others = views.get(name)?.filter((family) => family.subtree !== subtree) ?? [];
    views.set(name, [...others, { subtree, mask: maskOf(line.optional('the mask') ?? ''), included }]);
  },
  access(line, draft) {
    const group = line.octets('the group', 32);
    const contextPrefix = line.octets('the context', 32);
    const securityModel = modelOf(line, draft, ['any', 'v1', 'v2c', 'usm']);
    if (securityModel === undefined) return;
    draft.config.policy.grants.push({
      group,
      contextPrefix,
      securityModel,
      securityLevel: securityLevelOf(line.word('the security level')),
      contextMatch: line.choice('the match', ['exact', 'prefix', '0']) === 'prefix' ? 'prefix' : 'exact',
      views: { read: viewName(line, draft), write: viewName(line, draft), notify: viewName(line, draft) },
    });
  },
};
