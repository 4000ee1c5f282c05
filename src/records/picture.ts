/** A COBOL numeric picture, such as S9(7)V99. */
export interface Picture {
  readonly text: string;
  readonly signed: boolean;
  readonly whole: number;
  readonly decimals: number;
  readonly digits: number;
}

export function parsePicture(text: string): Picture | undefined {
  const match = /^(S?)(9*)(?:V(9+))?$/.exec(text.replace(/9\((\d{1,2})\)/g, (_, count) => '9'.repeat(Number(count))));
  if (!match) return undefined;
  const whole = match[2].length;
  const decimals = match[3]?.length ?? 0;
  if (whole + decimals === 0) return undefined;
  return { text, signed: match[1] === 'S', whole, decimals, digits: whole + decimals };
}
