import { appendFile } from 'node:fs/promises';
import { readFileIfPresent, writeFileAtomically } from '../../shared/util/files.js';

/** Version 1 was a folder's bookmark, as one JSON document. */
const HEADING = '{"version":2}';

/** A set of one-line texts that outlasts a restart. Its file grows a line at a time, which spares a memory card. */
export class Journal {
  /** The oldest first. */
  lines: Set<string>;
  /** What the file held, if that was no journal. */
  readonly otherText?: string;
  private isSaved: boolean;

  private constructor(
    text: string,
    private readonly path?: string,
    private readonly onFailure?: () => void,
  ) {
    const [heading, ...lines] = text.split('\n');
    this.isSaved = heading === HEADING;
    this.lines = new Set(this.isSaved ? lines.filter(Boolean) : []);
    if (!this.isSaved) this.otherText = text;
  }

  /** A full disk must not hold up stills. So a failed write goes to `onFailure`, and the next makes up for it. */
  static async open(path?: string, onFailure?: () => void): Promise<Journal> {
    return new Journal(String((path && (await readFileIfPresent(path))) ?? ''), path, onFailure);
  }

  async add(lines: readonly string[]): Promise<void> {
    for (const line of lines) this.lines.add(line);
    if (lines.length > 0) await this.save(lines);
  }

  async replace(lines: readonly string[]): Promise<void> {
    [this.lines, this.isSaved] = [new Set(lines), false];
    await this.save([]);
  }

  private async save(added: readonly string[]): Promise<void> {
    if (this.path === undefined) return;
    try {
      // The line end comes first, since a power cut may have left half a line.
      if (this.isSaved) await appendFile(this.path, ['', ...added].join('\n'), { flush: true });
      else await writeFileAtomically(this.path, [HEADING, ...this.lines].join('\n'));
      this.isSaved = true;
    } catch {
      this.isSaved = false;
      this.onFailure?.();
    }
  }
}
