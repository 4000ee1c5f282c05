import { EnrolmentCheck } from '../../edits/enrolment/check.js';
import type { Job, JobResult } from './job.js';
import type { RowBatch } from './row-notes.js';
import { runJob } from './run-job.js';

/** Runs a job, with the enrolment edits if it has providers. */
export async function runWithEnrolment(job: Job, handOver?: (batch: RowBatch) => void): Promise<JobResult> {
  if (!job.providers) return runJob(job, handOver);
  const enrolment = new EnrolmentCheck(job.providers);
  const result = await runJob({ ...job, options: { ...job.options, enrolment } }, handOver);
  return { ...result, assumptions: enrolment.assumptions };
}
