// Typed from the positions in CR 8224, and not built from the map.
export const [FIRST, SECOND] = ['020226015000010', '020226015000020'];
const claim = (id) => `C6 MA0210101112${id}        PIN1         123456789320251110  2025111208PR20251201`;
export const RECORDS = [
  'CLAIM      004 000006 100 20260105       01112 01112',
  claim(FIRST),
  `L${FIRST}        0010221RACA0E119               00100001`,
  `L${FIRST}        0020521RACA90389               G0438`,
  claim(SECOND),
  `L${SECOND}        0011321001 0I10                99213012`,
];
export const fileOf = (records) => records.map((record) => `${record.padEnd(100)}\n`).join('');
export const FILE = fileOf(RECORDS);

const ofClaim = (id) => `01112,2026-01-05,01112,${id},PIN1,1234567893,MA,02101,2025-11-10,2025-11-12,08,2025-12-01`;
export const SHEET = `WORKLOAD,CREATED,CONTRACTOR,CLAIM-ID,LEGACY-ID,NPI,STATE,ZIP,FROM,TO,SPECIALTY,CHOSEN,MCS-LINE,ACTIVITY,ICD-VERSION,DIAGNOSIS,HCPCS,UNITS
${ofClaim(FIRST)},2,21RACA,0,E11.9,00100,1
${ofClaim(FIRST)},5,21RACA,9,038.9,G0438,
${ofClaim(SECOND)},13,21001,0,I10,99213,12
`;
