import { type Config, DEFAULT_CONFIG } from '../config/configSchema.js';
import { CONFIG_FILE_NAME } from '../config/fileNames.js';
import type { Environment } from '../config/references.js';
import type { Settings } from '../config/settings.js';
import { combine, type Setup } from '../config/setup.js';
import type { ConfigStore } from '../storage/configStore.js';
import { ConfigError } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { SECOND_MS } from '../util/time.js';

const RECHECK_AFTER_MS = 10 * SECOND_MS;

export interface StoredSetup extends Setup {
  /** Changes whenever the stored file is written. */
  readonly revision: string;
}

/** Follows the stored watchpost.yaml, so that a change needs no redeploy and a broken file stops nothing. */
export class SetupSource {
  private latest?: StoredSetup;
  private check?: { readonly startedMs: number; readonly result: Promise<StoredSetup> };

  constructor(
    private readonly store: ConfigStore,
    private readonly settings: Settings,
    private readonly environment: Environment,
    private readonly nowMs: () => number,
  ) {}

  async current(log: Log): Promise<StoredSetup> {
    if (!this.check || this.nowMs() - this.check.startedMs >= RECHECK_AFTER_MS) {
      this.check = { startedMs: this.nowMs(), result: this.load(log) };
    }
    try {
      return (this.latest = await this.check.result);
    } catch (error) {
      this.check = undefined;
      throw error;
    }
  }

  /** For a process that has itself just changed the file. */
  expire(): void {
    this.check = undefined;
  }

  private async load(log: Log): Promise<StoredSetup> {
    const stored = await this.store.readCurrent();
    const revision = stored?.etag ?? '';
    if (this.latest?.revision === revision) return this.latest;
    const config = stored ? await this.parseOrFallBack(stored.value, log) : DEFAULT_CONFIG;
    return { ...combine(config, this.settings, this.environment), revision };
  }

  /** The last good file is kept in storage, since the next picture may meet a new instance. */
  private async parseOrFallBack(yaml: Buffer, log: Log): Promise<Config> {
    const lastGoodYaml = await this.store.readLastGood();
    const config = await tryParse(yaml, this.settings);
    if (!(config instanceof ConfigError)) {
      if (!lastGoodYaml?.equals(yaml)) await this.store.writeLastGood(yaml);
      return config;
    }
    const lastGood = lastGoodYaml && (await tryParse(lastGoodYaml, this.settings));
    const fallback = lastGood instanceof ConfigError ? undefined : lastGood;
    log.error(
      `${config.message}\nUsing ${fallback ? 'the last good configuration' : 'the defaults'} until it is fixed.`,
    );
    return fallback ?? DEFAULT_CONFIG;
  }
}

async function tryParse(yaml: Buffer, settings: Settings): Promise<Config | ConfigError> {
  const { parseConfig } = await import('../config/parseConfig.js');
  try {
    return parseConfig(yaml, CONFIG_FILE_NAME, { name: settings.WATCHPOST_MODEL });
  } catch (error) {
    if (error instanceof ConfigError) return error;
    throw error;
  }
}
