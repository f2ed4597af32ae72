import type { Account } from '../../shared/storage/azure/account.js';
import type { Extensions } from './hostJson.js';

/** What every kind of trigger needs of its host. */
export interface HostContext {
  readonly account: Account;
  readonly extensions: Extensions;
  /** How long a running queue message stays hidden. The real host uses ten minutes. */
  readonly leaseMs: number;
  readonly onStorageError: (error: unknown) => void;
}

export interface Trigger {
  stop(): Promise<void>;
}
