import type { Log } from '../shared/util/log.js';
import { DAY_MS } from '../shared/util/time.js';

/** Keeps the log readable, and bounds the memory that a stranger can take. */
const MOST_A_DAY = { ofOneSubject: 12, subjects: 200 };
const OTHERS = 'Other devices';

/** Says what was refused or passed over. A camera repeats itself all day, so each thing is said once a day. */
export class Remarks {
  private readonly saidBySubject = new Map<string, Set<string>>();
  private readonly fullSubjects = new Set<string>();
  private sinceMs = performance.now();

  constructor(private readonly log: Log) {}

  /** Remarks with one `topic` count as the same, whatever file they name. */
  say(subject: string, text: string, topic = text): void {
    if (performance.now() - this.sinceMs >= DAY_MS) {
      this.saidBySubject.clear();
      this.fullSubjects.clear();
      this.sinceMs = performance.now();
    }
    const said = this.saidBySubject.get(subject) ?? new Set();
    if (said.has(topic)) return;
    if (said.size >= MOST_A_DAY.ofOneSubject) return this.sayIsFull(subject);
    if (said.size === 0 && this.saidBySubject.size >= MOST_A_DAY.subjects) return this.sayIsFull(OTHERS);
    this.saidBySubject.set(subject, said.add(topic));
    this.log.warn(`${subject}: ${text}`);
  }

  private sayIsFull(subject: string): void {
    if (this.fullSubjects.has(subject)) return;
    this.fullSubjects.add(subject);
    this.log.warn(`${subject}: Yet more is refused or dropped, which is not logged until tomorrow or a restart.`);
  }
}
