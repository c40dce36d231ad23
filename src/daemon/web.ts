import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../snmp/errors.js';
import type { Endpoint } from '../snmp/peer.js';
import { agentMetrics } from '../web/metrics.js';
import { startWeb, type WebServer } from '../web/server.js';
import { StatusPage } from '../web/status-page.js';
import { NETWORK } from './inspections.js';
import type { Session } from './serve.js';

const REBIND_MS = 1000;

/** It lasts for the process, so a standby answers too. With `patient`, a taken port is tried again: it may be the leader's. */
export async function serveWeb(session: Session, endpoint: Endpoint, patient: boolean): Promise<WebServer | undefined> {
  const page = new StatusPage(
    () => session.config.names,
    () => session.config.httpWriteToken !== undefined,
  );
  session.onDaemon = (daemon) => page.watch(daemon?.core);
  /** An agent without a route to its devices still serves managers. */
  const whyNotServing = (): string | undefined =>
    page.running ? page.running.services.trouble.faults().find(({ part }) => part !== NETWORK)?.what : 'standing by';
  const start = async (): Promise<WebServer> => {
    const server = await startWeb({
      endpoint,
      token: () => session.config.httpToken,
      writeToken: () => session.config.httpWriteToken,
      publicUrl: () => session.config.httpUrl,
      metrics: agentMetrics(() => page.running),
      whyNotReady: () => session.whyNotReady?.() ?? whyNotServing(),
      addRoutes: (app) => page.addRoutes(app),
    });
    session.log.info({ url: server.url }, 'the status page is served');
    return server;
  };
  const retry = (): Promise<WebServer> => sleep(REBIND_MS).then(start).catch(retry);
  return start().catch((error: unknown) => {
    if (!patient) throw error;
    session.log.warn(`${messageOf(error)}; trying again`);
    void retry();
    return undefined;
  });
}
