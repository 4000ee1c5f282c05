// Needs Debian's gnucobol.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { allLayouts } from '../../src/translate/layout-registry.js';
import { dropSite } from '../support/data-sets.js';
import { convert, synthetic } from '../support/run.js';

const RECORDS = allLayouts().flatMap(({ prefix, records }) =>
  records().map(({ id, length }) => [`${prefix}${id}-RECORD`, length]),
);
const OTHERS = allLayouts().filter(({ name }) => !['CTR', '837P'].includes(name));

const program = (organization) =>
  `IDENTIFICATION DIVISION.
PROGRAM-ID. RECOUNT.
ENVIRONMENT DIVISION.
INPUT-OUTPUT SECTION.
FILE-CONTROL.
    SELECT FLAT ASSIGN TO "outbound/mcs/CG.CLAIMS.G0001V00"
        ORGANIZATION ${organization}.
DATA DIVISION.
FILE SECTION.
FD FLAT.
01 FLAT-RECORD PIC X(2000).
WORKING-STORAGE SECTION.
${['CTR', '837P', ...OTHERS.map(({ name }) => name)].map((name) => `COPY "${name}.cpy".`).join('\n')}
01 SEEN    PIC 9(11) VALUE 0.
01 CLAIMS  PIC 9(9) VALUE 0.
01 DOLLARS PIC 9(11)V99 VALUE 0.
PROCEDURE DIVISION.
    OPEN INPUT FLAT
    READ FLAT INTO CTR-RECORD
    PERFORM FOREVER
        READ FLAT INTO X837P-CLM-RECORD
            AT END EXIT PERFORM
        END-READ
        ADD 1 TO SEEN
        IF X837P-CLM-SEGMENT-ID = "CLM"
            ADD 1 TO CLAIMS
            ADD X837P-CLM02 TO DOLLARS
        END-IF
    END-PERFORM
    CLOSE FLAT
    DISPLAY SEEN " " CLAIMS " " DOLLARS
    DISPLAY CTR18 " " CTR20 " " CTR22
${RECORDS.map(([name]) => `    DISPLAY LENGTH OF ${name}`).join('\n')}
    STOP RUN.
`.replace(/^(?=.)/gm, ' '.repeat(7));

test.each([
  ['LINE SEQUENTIAL', {}],
  ['SEQUENTIAL', { records: 'fixed', recordLength: 2000 }],
])("a COBOL program reads an 837 as %s, and reaches the CTR's totals", async (organization, format) => {
  const site = await dropSite({ ...format, name: 'CG.CLAIMS(+1)' });
  const text = synthetic('837P', { claims: 200, faults: 0.05 });
  await site.send(text);
  for (const { name } of allLayouts())
    writeFileSync(site.path(`${name}.cpy`), site.run(`layout ${name} --format copybook`).stdout);
  writeFileSync(site.path('recount.cob'), program(organization));
  const options = { cwd: site.path('.'), encoding: 'utf8' };
  execFileSync('cobc', ['-x', '-fsign=EBCDIC', 'recount.cob'], options);
  const [counted, stated, ...lengths] = execFileSync(site.path('recount'), options).trim().split('\n');
  expect(counted).toBe(stated);
  const { units, amount } = (await convert(text)).accepted;
  expect(counted.split(' ').slice(1)).toEqual([String(units).padStart(9, '0'), amount.padStart(14, '0')]);
  expect(lengths.map(Number)).toEqual(RECORDS.map(([, length]) => length));
});
