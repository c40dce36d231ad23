import type { CommunityLine } from '../../agent/communities.js';
import type { Directive, Directives } from '../draft.js';
import { parseSource } from '../source.js';

const community =
  (access: CommunityLine['access'], family?: 6): Directive =>
  async (line, { config }) => {
    const name = line.octets('the community', 255);
    const source = await parseSource(line.optional('the source') ?? 'default');
    config.communities.push({ community: name, access, family, ...source });
  };

export const accessDirectives: Directives = {
  rocommunity: community('read'),
  rwcommunity: community('write'),
  rocommunity6: community('read', 6),
  rwcommunity6: community('write', 6),
};
