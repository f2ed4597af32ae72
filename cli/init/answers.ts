/** What some answers come to: a part of watchpost.yaml, and the settings that go into .env. */
export interface Answers {
  readonly config: Readonly<Record<string, unknown>>;
  readonly settings: Readonly<Record<string, string>>;
}

export const NO_ANSWERS: Answers = { config: {}, settings: {} };
