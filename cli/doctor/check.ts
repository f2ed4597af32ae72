export interface Check {
  readonly name: string;
  /** Resolves to what was found, or rejects with the fix. */
  run(): Promise<string>;
}
