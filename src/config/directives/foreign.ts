// The directives of snmpd that dismand does not have.

import type { Directive, Directives } from '../draft.js';
import { securityLevelOf } from '../targets/usm-words.js';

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
  snmpTlstmAddr localCert trustCert persistentDir logTimestamp doDebugging debugTokens mibs iqueryVersion quit defDomain
  defTarget notificationFilter deliverByNotifyFrequencyOid deliverByNotifyMessageNumberOid
  deliverByNotifyMaxMessageNumberOid usmUser userSetAuthPass userSetPrivPass userSetAuthKey userSetPrivKey
  userSetAuthLocalKey userSetPrivLocalKey psysContact psysLocation psysName pauthtrapenable ifXTable targetAddr
  targetParams snmpNotifyTable snmpNotifyFilterTable snmpNotifyFilterProfileTable _mteTTable _mteTDTable _mteTExTable
  _mteTBlTable _mteTThTable _mteETable _mteENotTable _mteESetTable _mteOTable _schedTable`;

/** Those of snmp.conf(5), which snmpd.conf takes after the mark [snmp]. */
const OF_THE_LIBRARY = `
  16bitIDs alias clientaddr clientaddrUsesPort clientRecvBuf clientSendBuf commentToEOL debugLogLevel
  defAuthLocalizedKey defAuthMasterKey defAuthPassphrase defAuthType defCommunity defContext defPassphrase
  defPrivLocalizedKey defPrivMasterKey defPrivPassphrase defPrivType defSecurityLevel defSecurityModel defSecurityName
  defVersion defaultPort dontBreakdownOids dontLoadHostConfig dontPrintUnits dumpPacket escapeQuotes extendedIndex
  extraX509SubDir hexOutputLength logOption mibAllowUnderline mibReplaceWithLatest mibWarningLevel
  noContextEngineIDDiscovery noDisplayHint noPersistentLoad noPersistentSave noRangeCheck noTokenWarnings
  numericTimeticks oidOutputFormat outputPrecision peerCert printHexText printNumericEnums printNumericOids
  printValueOnly quickPrinting retries reverseEncodeBER sendMessageMaxSize serverRecvBuf serverSendBuf showMibErrors
  strictCommentTerm suffixPrinting tempFilePattern timeout tlsAlgorithms tlsMinVersion tlsMaxVersion
  tsmUseTransportPrefix x509CRLFile serverCert clientCert defX509ServerPub defX509ServerPriv defX509ClientPub
  defX509ClientPriv sshtosnmpsocket sshtosnmpsocketperms sshtosnmpsocketowner`;

const NARROWS_ACCESS: Record<string, string> = {
  authcommunity: 'use rocommunity or rwcommunity',
  authuser: 'use rouser or rwuser',
  authgroup: 'use access',
  authaccess: 'use access',
  setaccess: 'use access',
  includeSearch: 'use includeFile',
  sourceFilterType: 'use a firewall, or the source of a community',
  sourceFilterAddress: 'use a firewall, or the source of a community',
  agentuser: 'start dismand as that user',
  agentgroup: 'start dismand in that group',
};

const skipped =
  (name: string, why = 'belongs to a host agent such as snmpd'): Directive =>
  (line, draft) => {
    line.verbatim();
    draft.warn(line, `${name} ${why}, and is skipped`);
  };

const refused =
  (name: string, advice: string): Directive =>
  () => {
    throw new Error(`${name} is not supported, and to skip it could widen access: ${advice}`);
  };

/** It narrows access only where a user has rights at a higher level. */
const iquerySecLevel: Directive = (line, draft) => {
  const level = securityLevelOf(line.word('the security level'));
  draft.later(line, () => {
    const { grants, memberships } = draft.config.policy;
    const actors = new Set([draft.config.iquerySecName, ...draft.config.rows.map((row) => row.securityName)]);
    const groups = new Set(memberships.filter((one) => actors.has(one.securityName)).map(({ group }) => group));
    const narrows = grants.some(({ group, securityLevel }) => groups.has(group) && securityLevel > level);
    const name = 'iquerySecLevel';
    void (narrows ? refused(name, 'give the iquerySecName user one level of rights') : skipped(name))(line, draft);
  });
};

const disablesVersion =
  (name: string): Directive =>
  (line, draft) =>
    (line.flag() ? refused(name, 'remove the communities or users of that version') : skipped(name))(line, draft);

const wordsOf = (list: string): string[] => list.trim().split(/\s+/);

export const foreignDirectives: Directives = Object.fromEntries([
  ...wordsOf(OF_A_HOST_AGENT).map((name) => [name, skipped(name)]),
  ...wordsOf(OF_THE_LIBRARY).map((name) => [name, skipped(name, 'is a setting of the Net-SNMP library')]),
  ...wordsOf('disableSNMPv1 disableSNMPv2c disableSNMPv3').map((name) => [name, disablesVersion(name)]),
  ...Object.entries(NARROWS_ACCESS).map(([name, advice]) => [name, refused(name, advice)]),
  ['iquerySecLevel', iquerySecLevel],
]);
