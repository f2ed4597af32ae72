/** What the host process tells its parent. */
export type Report =
  | { readonly type: 'ready'; readonly url: string; readonly functions: readonly string[] }
  | { readonly type: 'refused'; readonly message: string }
  | { readonly type: 'log'; readonly level: string; readonly message: string }
  | {
      readonly type: 'finished';
      readonly name: string;
      readonly subject: string;
      readonly durationMs: number;
      readonly error?: string;
    };
