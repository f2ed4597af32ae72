/** One setting, as a file has it. */
export interface Entry {
  readonly name: string;
  readonly value: string;
  /** The file and the line. */
  readonly place: string;
}

export interface SettingsFile {
  readonly entries: readonly Entry[];
  readonly warnings: readonly string[];
}
