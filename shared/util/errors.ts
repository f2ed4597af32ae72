/** A setting, file or argument that its owner must correct. Trying again does not help. */
export class ConfigError extends Error {
  override name = 'ConfigError';
}

/** A service is down. The input is not at fault, so the whole run is to be tried again. */
export class OutageError extends Error {
  override name = 'OutageError';
}

/** Only the message: whole errors of HTTP clients carry request headers, API keys included. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || (codeOf(error) ?? error.name) : String(error);
}

/** The `code` of a system or SDK error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
