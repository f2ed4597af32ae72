import { mkdir, readdir, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { readFileIfPresent, writeFileAtomically } from '../../shared/util/files.js';
import { shortHash } from '../../shared/util/hash.js';
import type { Log } from '../../shared/util/log.js';
import { formatBytes } from '../../shared/util/text.js';
import { decodeEntry, encodeEntry, type NamedStill } from './entry.js';

/** A file is named by a serial number and its lane. A time would lose the order when the clock is set back. */
const FILE_NAME = /^(\d{12})-(\w+)\.still$/;

interface Entry {
  readonly path: string;
  readonly bytes: number;
}

export interface Spooled extends NamedStill {
  remove(): Promise<void>;
}

/** Stills on disk until they are uploaded. Each camera has a lane of its own, kept in order. */
export class Spool {
  private readonly entriesByLane = new Map<string, Entry[]>();
  private totalBytes = 0;
  private lastSerial = 0;
  private droppedCount = 0;

  private constructor(
    private readonly folder: string,
    private readonly limitBytes: number,
    private readonly log: Log,
  ) {}

  static async open(folder: string, limitBytes: number, log: Log): Promise<Spool> {
    const spool = new Spool(folder, limitBytes, log);
    await mkdir(folder, { recursive: true, mode: 0o700 });
    for (const name of (await readdir(folder)).sort()) {
      const [, serial, lane] = FILE_NAME.exec(name) ?? [];
      const path = join(folder, name);
      if (/\.still\..*\.part$/.test(name)) await rm(path, { force: true });
      if (lane === undefined) continue;
      spool.enter(lane, { path, bytes: (await stat(path)).size });
      spool.lastSerial = Number(serial);
    }
    return spool;
  }

  get lanes(): string[] {
    return [...this.entriesByLane.keys()];
  }

  get count(): number {
    return [...this.entriesByLane.values()].reduce((sum, entries) => sum + entries.length, 0);
  }

  /** Resolves to the lane, once the still would survive a power cut. */
  async add(camera: string, still: NamedStill): Promise<string> {
    const lane = shortHash(camera).slice(0, 8);
    const path = join(this.folder, `${String(++this.lastSerial).padStart(12, '0')}-${lane}.still`);
    const file = encodeEntry(still);
    await writeFileAtomically(path, file);
    this.enter(lane, { path, bytes: file.length });
    while (this.totalBytes > this.limitBytes && this.count > 1) await this.dropOne();
    return lane;
  }

  async oldest(lane: string): Promise<Spooled | undefined> {
    for (;;) {
      const entry = this.entriesByLane.get(lane)?.[0];
      if (!entry) return undefined;
      const file = await readFileIfPresent(entry.path);
      const still = file && decodeEntry(file);
      if (still) return { ...still, remove: () => this.remove(lane, entry) };
      if (file) {
        await rename(entry.path, `${entry.path}.unreadable`);
        this.log.error(`${entry.path} is damaged or from a later version. It is set aside as .unreadable.`);
      }
      await this.remove(lane, entry);
    }
  }

  private enter(lane: string, entry: Entry): void {
    const entries = this.entriesByLane.get(lane) ?? [];
    entries.push(entry);
    this.entriesByLane.set(lane, entries);
    this.totalBytes += entry.bytes;
  }

  private async remove(lane: string, entry: Entry): Promise<void> {
    const entries = this.entriesByLane.get(lane);
    if (entries?.[0] !== entry) return;
    entries.shift();
    this.totalBytes -= entry.bytes;
    if (this.totalBytes === 0) this.droppedCount = 0;
    await rm(entry.path, { force: true });
  }

  /** Drops from the longest lane, so that one busy camera does not push out another's one visitor. */
  private async dropOne(): Promise<void> {
    const [lane, [oldest]] = [...this.entriesByLane].reduce((a, b) => (b[1].length > a[1].length ? b : a));
    if (oldest) await this.remove(lane, oldest);
    if (Number.isInteger(Math.log10(++this.droppedCount))) {
      const limit = formatBytes(this.limitBytes);
      this.log.error(`The spool is at its limit of ${limit}. Oldest stills dropped so far: ${this.droppedCount}.`);
    }
  }
}
