export const STORE = 'The store';

/** What is failing just now, as far as one process knows: the store or a camera. The review page shows it. */
export interface Troubles {
  /** `subject` is as a sentence begins, such as "Camera drive". No cause means that it works again. */
  note(subject: string, cause?: string): void;
  has(subject: string): boolean;
  /** As sentences. */
  list(): string[];
}

/** For where many processes share the work, so that none knows how things stand. */
export const UNKNOWN_TROUBLES: Troubles = { note: () => undefined, has: () => false, list: () => [] };

export function rememberTroubles(): Troubles {
  const causes = new Map<string, string>();
  return {
    note(subject, cause) {
      if (cause === undefined) causes.delete(subject);
      else causes.set(subject, cause);
    },
    has: (subject) => causes.has(subject),
    list: () => [...causes].map(([subject, cause]) => `${subject} is failing. ${cause}`),
  };
}
