import { describe, expect, it } from 'vitest';
import { callCli } from '../support/cli.js';
import { colourModel } from '../support/models.js';
import { still } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';

describe('watchpost replay', async () => {
  const script = [still(), still(), still(['person', 1, 1]), still(), still(), still(['person', 8, 8])];
  const stills = Object.fromEntries((await Promise.all(script)).map((bytes, index) => [`drive/${index}.jpg`, bytes]));
  const replay = async (...flags: string[]) => {
    const args = ['replay', 'drive', '--model', 'colour.onnx', '--start', '2026-06-16T20:00Z', '--interval', '15s'];
    return (
      await callCli([...args, '--json', ...flags], { cwd: scratch({ ...stills, 'colour.onnx': colourModel() }) })
    ).json();
  };

  it('says which still alerts, which is held for a follow-up, and the visit of each', async () => {
    const lines = await replay();
    expect(lines.map(({ alert, followUpAt }) => followUpAt ?? alert)).toEqual([
      false,
      false,
      true,
      false,
      false,
      '2026-06-16T20:02:30.000Z',
    ]);
    expect(lines.map(({ visit }) => Boolean(visit))).toEqual([false, false, true, true, true, true]);
  });

  it("with --through-agent says which the agent's gate would upload", async () => {
    expect((await replay('--through-agent')).map(({ uploaded }) => uploaded)).toEqual([
      true,
      false,
      true,
      true,
      false,
      true,
    ]);
  });
});
