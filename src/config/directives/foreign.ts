// The directives of snmpd that dismand does not have.
import type { Directive, Directives } from '../draft.js';

const OF_A_HOST_AGENT = `
  disk includeAllDisks ignoreDisk load swap proc procfix file logmatch exec execfix sh extend extendfix extend-sh exec2 sh2
  pass pass_persist proxy dlmod perl perlInitFile disablePerl smuxpeer smuxsocket master agentXPerms agentXTimeout
  agentXRetries override interface interface_fadeout interface_replace_old
  ifmib_max_num_ifaces include_ifmib_iface_prefix diskio diskio_exclude_fd diskio_exclude_loop diskio_exclude_ram
  skipNFSInHostResources storageUseNFS realStorageUnits count_kthreads sysDescr sysServices sysObjectID table add_row
  injectHandler leave_pidfile dontLogTCPWrappersConnects maxGetbulkRepeats maxGetbulkResponses avgBulkVarbindSize
  pduStatsMax pduStatsThreshold dontRetainLogs doNotRetainNotificationLogs setSerialNo v1trapaddress engineIDType
  engineIDNic engineBoots oldEngineID deliverByNotify deliverByNotifyMaxPacketSize deliverByNotifyOid sendmail_config
  sendmail_stats sendmail_queue sendmail_index sendmail_stats_t sendmail_queue_t certSecName snmpTlstmParams
  snmpTlstmAddr localCert trustCert persistentDir logTimestamp doDebugging debugTokens mibs iqueryVersion`;

const NARROWS_ACCESS: Record<string, string> = {
  authcommunity: 'use rocommunity or rwcommunity',
  authuser: 'use rouser or rwuser',
  authgroup: 'use access',
  authaccess: 'use access',
  setaccess: 'use access',
  usmUser: 'use createUser',
  iquerySecLevel: 'give the iquerySecName user one level of rights',
  sourceFilterType: 'use a firewall, or the source of a community',
  sourceFilterAddress: 'use a firewall, or the source of a community',
  agentuser: 'start dismand as that user',
  agentgroup: 'start dismand in that group',
};

const skipped =
  (name: string): Directive =>
  (line, draft) => {
    line.rest();
    draft.warn(line, `${name} belongs to a host agent such as snmpd, and is skipped`);
  };

const refused =
  (name: string, advice: string): Directive =>
  () => {
    throw new Error(`${name} is not supported, and to skip it could widen access: ${advice}`);
  };

export const foreignDirectives: Directives = Object.fromEntries([
  ...OF_A_HOST_AGENT.trim()
    .split(/\s+/)
    .map((name) => [name, skipped(name)]),
  ...Object.entries(NARROWS_ACCESS).map(([name, advice]) => [name, refused(name, advice)]),
]);
