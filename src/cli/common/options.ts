// The flags that many commands share.
import { Option } from 'commander';

export const configOption = (): Option => new Option('--config <file>', 'the configuration').default('claimgate.yaml');
export const jsonOption = (): Option => new Option('--json', 'print one line of JSON');
export const outOption = (): Option => new Option('--out <file>', 'write here, not to standard output');
export const layoutOption = (): Option =>
  new Option('--layout <name>', 'read a record file by this layout, where its content does not tell');

export interface SiteFlags {
  readonly config: string;
  readonly json?: boolean;
}
