// What a webhook's URL shows of the service behind it. The path counts on any host, since a gateway may stand between.
import type { HttpAddress, WebhookFormat } from '../receiver-settings.js';

interface Service {
  readonly name: 'Slack' | 'Mattermost' | 'Discord' | 'Teams';
  /** Of the host and path. */
  readonly pattern: RegExp;
  /** The best comes first. */
  readonly formats: readonly WebhookFormat[];
}

const SERVICES: readonly Service[] = [
  { name: 'Slack', pattern: /^hooks\.slack(-gov)?\.com\/services\/|\/services\/T\w+\/B\w+\/\w/, formats: ['slack'] },
  { name: 'Mattermost', pattern: /\/hooks\/[a-z\d]{26}$/, formats: ['slack'] },
  { name: 'Discord', pattern: /\/api\/(v\d+\/)?webhooks\/\d+\/[^/]+\/slack\/?$/, formats: ['slack'] },
  {
    name: 'Discord',
    pattern: /^(\w+\.)?discord(app)?\.com\/|\/api\/(v\d+\/)?webhooks\/\d+\/[^/]+\/?$/,
    formats: ['discord'],
  },
  { name: 'Teams', pattern: /^[^/]*\.webhook\.office\.com\/|\/webhookb2\//, formats: ['teams', 'slack'] },
  {
    name: 'Teams',
    pattern: /^[^/]*\.(logic\.azure|powerplatform)\.(com|us)\/|\/workflows\/[^/]+\/triggers\/[^/]+\/paths\/invoke/,
    formats: ['teams'],
  },
];

export function serviceAt({ url }: HttpAddress): Service | undefined {
  const { hostname, pathname } = new URL(url.reveal());
  return SERVICES.find(({ pattern }) => pattern.test(hostname + pathname));
}

/** Why the service would show nothing of this format. It is only a warning: a workflow can be made to read anything. */
export function mismatchOf(address: HttpAddress, format: WebhookFormat): string | undefined {
  const service = serviceAt(address);
  if (!service || service.formats.includes(format)) return undefined;
  const { name, formats } = service;
  if (name === 'Teams') return 'Teams accepts anything, but shows only --format teams';
  return `${name} takes only --format ${formats[0]}${name === 'Discord' ? ' at this address' : ''}`;
}
