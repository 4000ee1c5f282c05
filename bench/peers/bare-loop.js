// bare-loop.js INPUT OUTPUT BYTES. The least a translator could do: look at each byte, copy those that are no
// delimiter into blank space, and write BYTES to disk as it goes. It checks nothing.
import { fstatSync, openSync, readSync, writeSync } from 'node:fs';

const [input, output, volume] = [openSync(process.argv[2]), openSync(process.argv[3], 'w'), Number(process.argv[4])];
const growth = volume / fstatSync(input).size;
const chunk = Buffer.alloc(2 ** 18);
const records = Buffer.alloc(Math.ceil(chunk.length * Math.max(growth, 1)) + 1);

function copy(length) {
  for (let from = 0, to = 0; from < length; from++) {
    const byte = chunk[from];
    if (byte !== 0x2a && byte !== 0x7e && byte >= 0x20) records[to++] = byte;
  }
}

let [read, written] = [0, 0];
for (let length = readSync(input, chunk); length > 0; length = readSync(input, chunk)) {
  records.fill(0x20);
  copy(length);
  read += length;
  written += writeSync(output, records, 0, Math.round(read * growth) - written);
}
console.log(written);
