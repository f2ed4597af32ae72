import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { callCli, runCli } from '../support/cli.js';
import { colourModel, TASK_MODELS } from '../support/models.js';
import { still } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';

const visitor = await still(['person', 2, 3]);
const project = (files = {}) => scratch({ 'm.onnx': colourModel(), 'in/2.jpg': visitor, ...files });

describe('watchpost detect', () => {
  it('prints a line for each picture in name order, and exits 1 if one is bad', async () => {
    const cwd = project({ 'in/10.jpg': '', 'in/clip.mp4': 'video' });
    const result = await runCli(['detect', 'in', '--model', 'm.onnx', '--json'], { cwd });
    expect(result.code).toBe(1);
    expect(result.json()).toEqual([
      {
        file: join('in', '2.jpg'),
        width: 640,
        height: 640,
        detections: [{ label: 'person', confidence: expect.closeTo(0.9, 1), box: [128, 192, 192, 256] }],
      },
      { file: join('in', '10.jpg'), error: 'The file is empty.' },
    ]);
  });

  it('keeps the order when many pictures are shared among threads, and shows progress', async () => {
    const names = Array.from({ length: 50 }, (_, index) => join('many', `${index}.jpg`));
    const cwd = project({ ...Object.fromEntries(names.map((name) => [name, visitor])), 'labels.txt': 'fox\nb\nc' });
    const { stdout, stderr } = await runCli(['detect', 'many', '--model', 'm.onnx', '--labels-file', 'labels.txt'], {
      cwd,
    });
    expect(stdout).toBe(names.map((name) => `${name}: a fox\n`).join(''));
    expect(stderr).toContain('100%');
  });

  it("prints a classifier's best classes", async () => {
    const result = await callCli(['detect', 'in', '--model', 'c.onnx', '--json'], {
      cwd: project({ 'c.onnx': TASK_MODELS.classify }),
    });
    expect(result.json()[0].classes).toEqual([
      { label: 'open gate', confidence: 0.9526 },
      { label: 'shut gate', confidence: 0.0474 },
    ]);
  });

  it('letters its captions with no system fonts, and never overwrites an input', async () => {
    const cwd = project({ 'fonts.conf': '<fontconfig></fontconfig>' });
    await runCli(['detect', 'in', '--model', 'm.onnx', '--out', 'in'], {
      cwd,
      env: { FONTCONFIG_FILE: join(cwd, 'fonts.conf') },
    });

    expect(readdirSync(join(cwd, 'in'))).toEqual(['2-2.jpg', '2.jpg']);
    expect(readFileSync(join(cwd, 'in/2.jpg')).equals(visitor)).toBe(true);
    const caption = await sharp(join(cwd, 'in/2-2.jpg'))
      .extract({ left: 132, top: 172, width: 90, height: 16 })
      .greyscale()
      .raw()
      .toBuffer();
    const inkShare = caption.filter((grey) => grey < 90).length / caption.length;
    expect(inkShare).toBeGreaterThan(0.1);
    expect(inkShare).toBeLessThan(0.5);
  });

  it.each([
    [['detect'], /missing required argument/],
    [['detect', 'in', '--confidence', '40'], /--confidence.*'40'.*from 0 to 1/],
    [['detect', 'in', '--model', 'absent.onnx'], /absent.onnx does not exist/],
    [['detect', 'in', '--model', 'in/2.jpg'], /not a YOLO model/],
    [['detect', 'in', '--config', 'absent.yaml'], /no file .*absent.yaml/],
    [['detect', 'in', '--config', 'in'], /in cannot be read. It is a folder/],
    [['detect', 'in', '--out', 'm.onnx'], /Expected a folder, but that is a file/],
    [['replay', 'absent'], /Expected a folder that exists/],
    [['upload', 'in', '--camera', 'a/b'], /a name that a folder could have/],
    [['upload', 'in'], /No storage was found/],
    [['models', 'fetch', 'yolox-nao'], /Did you mean "yolox-nano"/],
  ])('%j is wrong usage', async (args, message) => {
    expect(await callCli(args, { cwd: project() })).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});
