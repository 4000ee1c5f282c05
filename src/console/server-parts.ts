import type { Logger } from '../site/log.js';
import type { Site } from '../site/site.js';

export interface ServerParts {
  readonly site: () => Site;
  readonly log: Logger;
  readonly onUpload: () => void;
  readonly tls?: { readonly cert: Buffer; readonly key: Buffer };
}
