/** CMS's own references for claimgate's edits, from the edit spreadsheets of CR 14429. Only published ones belong here. */
export const CMS_REFERENCES: ReadonlyMap<string, string> = new Map([
  ['X222.2300.CLM.repeats', 'X222.157.2300.CLM Loop.010'],
  ['X222.2320.CAS01.required', 'X222.299.2320.CAS01.010'],
  ['X222.2320.CAS01.code', 'X222.299.2320.CAS01.020'],
  ['X222.2330A.NM103.required', 'X222.313.2330A.NM103.010'],
  ['X222.2330A.REF01.code', 'X222.319.2330A.REF01.020'],
  ['X222.2400.SV101-7.too-long', 'X222.351.2400.SV101-7.030'],
]);
