import { EnrolmentCheck } from '../../edits/enrolment/check.js';
import type { ClaimBatch } from './claim-notes.js';
import type { Job, JobResult } from './job.js';
import { runJob } from './run-job.js';

/** Runs a job, with the enrolment edits if it has providers. */
export async function runWithEnrolment(job: Job, handOver?: (batch: ClaimBatch) => void): Promise<JobResult> {
  if (!job.providers) return runJob(job, handOver);
  const enrolment = new EnrolmentCheck(job.providers);
  const result = await runJob({ ...job, options: { ...job.options, enrolment } }, handOver);
  return { ...result, assumptions: enrolment.assumptions };
}
