import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'bullmq';

const PAUSE_MS = 500;

/** BullMQ asks for the next job again at once when Redis refuses, and would spin for as long as a right is missing. */
export class PatientWorker extends Worker<string> {
  protected override async moveToActive(...parameters: Parameters<Worker<string>['moveToActive']>) {
    try {
      return await super.moveToActive(...parameters);
    } catch (error) {
      await sleep(PAUSE_MS);
      throw error;
    }
  }
}
