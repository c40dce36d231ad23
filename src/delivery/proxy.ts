// Which requests go through a proxy. The variables are read as curl reads them.
import { BlockList, isIP } from 'node:net';

const LOOPBACK = 'localhost,127.0.0.0/8,::1,0.0.0.0,::';

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');
const bare = (host: string): string => host.replace(/[[\]]|\.$/g, '');

/** An entry is `*`, a domain, an address or a network, with or without a port. */
function covers(entry: string, { hostname, port, protocol }: URL): boolean {
  const [, written = entry, onlyPort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (onlyPort && onlyPort !== (port || (protocol === 'https:' ? '443' : '80'))) return false;
  const host = bare(hostname);
  const [name = '', bits] = bare(written).split('/');
  if (name === '*') return true;
  if (!isIP(host)) return name !== '' && `.${host}`.endsWith(name.replace(/^\*?\.?/, '.'));
  const most = isIP(name) === 6 ? 128 : 32;
  if (!isIP(name) || !/^\d+$/.test(bits ?? '0') || Number(bits) > most) return false;
  const network = new BlockList();
  network.addSubnet(name, Number(bits ?? most), familyOf(name));
  return network.check(host, familyOf(host));
}

const spelling = (lower: string, env: NodeJS.ProcessEnv): string => (env[lower]?.trim() ? lower : lower.toUpperCase());

const variableFor = ({ protocol }: URL, env: NodeJS.ProcessEnv): string =>
  spelling(protocol === 'https:' ? 'https_proxy' : 'http_proxy', env);

/** A proxy's loopback is not ours, so that never has one. */
export function hasProxy(url: URL, env: NodeJS.ProcessEnv): boolean {
  if (!env[variableFor(url, env)]?.trim()) return false;
  const direct = `${LOOPBACK},${env[spelling('no_proxy', env)] ?? ''}`.toLowerCase().split(/[\s,]+/);
  return !direct.some((entry) => covers(entry, url));
}

/** Where `hasProxy`. Its errors name the variable and never quote it, since it may hold a password. */
export function proxyFor(receiver: URL, env: NodeJS.ProcessEnv): URL {
  const name = variableFor(receiver, env);
  const text = env[name]?.trim() ?? '';
  const whole = text.includes('://') ? text : `http://${text}`;
  if (!/^https?:/i.test(whole)) throw new Error(`${name} must name an http:// or https:// proxy`);
  try {
    const url = new URL(whole);
    decodeURIComponent(url.username + url.password);
    // Or else a part of the password would be taken for the host.
    if (!(url.pathname + url.search + url.hash).includes('@')) return url;
  } catch {
    // The same is said of every mistake.
  }
  throw new Error(`${name} is not a URL like http://USER:PASSWORD@HOST:PORT, with any / ? # % in the login %-encoded`);
}
