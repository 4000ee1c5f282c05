import { RecordFile } from '../record-file.js';
import type { Reading, Run } from './pipeline.js';

export async function readRecords({ input, log, onProgress }: Run): Promise<Reading> {
  const file = new RecordFile(input, log);
  return { ...(await file.drain(onProgress)), content: file.map.name, envelopes: { received: 0, accepted: 0 } };
}
