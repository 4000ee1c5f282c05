import { createReadStream } from 'node:fs';
import x12 from 'node-x12';

let segments = 0;
createReadStream(process.argv[2])
  .pipe(new x12.X12Parser())
  .on('data', () => segments++)
  .on('end', () => console.log(segments));
