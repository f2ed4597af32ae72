import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import type { z } from 'zod';
import { terminal } from '../terminal.js';

export interface Prompter {
  /** Enter alone gives `usual`. */
  ask(question: string, usual?: string): Promise<string>;
  /** Does not show what is typed. */
  askSecret(question: string): Promise<string>;
  /** Asks until `field` takes the answer. */
  askFor(field: z.ZodType, question: string, usual?: string): Promise<string>;
  close(): void;
}

export function startPrompter(): Prompter {
  let isHidden = false;
  const output = new Writable({
    write(chunk: Buffer, _, done) {
      if (!isHidden) process.stderr.write(chunk);
      done();
    },
  });
  const reader = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  // Lines are queued, so that answers pasted ahead of their questions are not lost.
  const lines = reader[Symbol.asyncIterator]();

  async function read(prompt: string, isSecret: boolean): Promise<string> {
    reader.setPrompt(prompt);
    reader.prompt();
    isHidden = isSecret;
    const line = await lines.next();
    isHidden = false;
    if (isSecret) terminal.info('');
    if (line.done) throw new Error('\nStopped. No configuration was written.');
    return line.value;
  }

  const prompter: Prompter = {
    ask: async (question, usual = '') => (await read(`${question}${usual && ` [${usual}]`}: `, false)).trim() || usual,
    askSecret: (question) => read(`${question}: `, true),
    async askFor(field, question, usual) {
      const answer = await prompter.ask(question, usual);
      const { error } = field.safeParse(answer);
      if (!error) return answer;
      terminal.warn(`Expected ${error.issues[0]?.message ?? 'something else'}.`);
      return prompter.askFor(field, question, usual);
    },
    close: () => reader.close(),
  };
  return prompter;
}
