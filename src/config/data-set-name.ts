// Name templates, generation groups and EFT stamps.
const NEW_GENERATION = '(+1)';
const LAST_GENERATION = 9999;
const PLACEHOLDER = /\{(\w+)\}/g;
const QUALIFIERS = /^[A-Z#@$][A-Z0-9#@$-]{0,7}(\.[A-Z#@$][A-Z0-9#@$-]{0,7})*$/;
const EST_MS = -5 * 3_600_000;

/** Values of the usual width, to check a template with. */
const SAMPLES = { seq: '0000001', eft: 'D260115.T1030000', date: '260115', env: 'P', workload: '12302' };

export const isGroup = (template: string): boolean => template.endsWith(NEW_GENERATION);

/** Leaves alone a placeholder that has no value. */
export function fill(template: string, values: Readonly<Record<string, string>>): string {
  return template.replace(PLACEHOLDER, (whole, key: string) => (Object.hasOwn(values, key) ? values[key] : whole));
}

/** `number` counts from 1 for ever, and G9999 is followed by G0001. */
export function withGeneration(name: string, number: number): string {
  const generation = String(((number - 1) % LAST_GENERATION) + 1).padStart(4, '0');
  return name.replace(NEW_GENERATION, `.G${generation}V00`);
}

/** DYYMMDD.THHMMSST in Eastern Standard Time (CR 7362), from tenths of a second since 1970. */
export function eftStamp(tenths: number): string {
  const digits = new Date(tenths * 100 + EST_MS).toISOString().replace(/\D/g, '');
  return `D${digits.slice(2, 8)}.T${digits.slice(8, 15)}`;
}

export function templateProblem(template: string): string | undefined {
  const name = withGeneration(fill(template, SAMPLES), 1);
  if (/[{}]/.test(name))
    return `the placeholders are ${Object.keys(SAMPLES)
      .map((key) => `{${key}}`)
      .join(', ')}`;
  if (!/^[\w#@$][\w#@$.-]{0,199}$/.test(name) || (template.includes(NEW_GENERATION) && !isGroup(template)))
    return 'expected letters, digits and # @ $ _ - or points, with no point or - first, and (+1) only last';
  const isUnique = /\{(seq|eft)\}/.test(template);
  if (isUnique === isGroup(template))
    return 'expected either (+1), or {seq} or {eft}, so that each file has a name of its own';
  if ((isGroup(template) || template.includes('{eft}')) && (!QUALIFIERS.test(name) || name.length > 44))
    return `${name} is no data set name: at most 44 characters, in upper-case parts of 1 to 8 that start with a letter, #, @ or $`;
  return undefined;
}
