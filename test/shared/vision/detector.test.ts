import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { toDetectionJson } from '../../../shared/domain/detectionJson.js';
import { loadDetector, type ModelOptions } from '../../../shared/library.js';
import { modelsFolder } from '../../../shared/vision/catalogue/modelFiles.js';
import { parseLabelsFile } from '../../../shared/vision/labelsFile.js';
import { colourModel, constantModel, TASK_MODELS } from '../../support/models.js';
import { drawScene, still } from '../../support/pictures.js';
import { createRig } from '../../support/rig.js';
import { scratch } from '../../support/scratch.js';
import { deadAddress } from '../../support/servers.js';

const INPUT = [1, 3, 64, 64];
const CELLS = 84;
const blank = await still();

async function detect(model: Buffer, options?: ModelOptions, picture = blank) {
  return (await (await loadDetector(model, { threads: 1, ...options })).detect(picture)).map(toDetectionJson);
}

/** An output with one row for each candidate, of which only the last says anything. */
const lastRow = (rows: number, row: number[]) => ({
  shape: [1, rows, row.length],
  values: [...Array<number>((rows - 1) * row.length).fill(0), ...row],
});

describe('a layout is recognised from the file', () => {
  it.each(['v8', 'yolox'] as const)('%s, with its own colour order, range and padding', async (layout) => {
    const wide = await drawScene([['car', 7, 1]], { height: 384 })
      .png()
      .toBuffer();
    expect(await detect(colourModel(layout), {}, wide)).toMatchObject([{ label: 'car', box: [448, 64, 512, 128] }]);
  });

  // Each has six fields, and says: a thing in the bottom right quarter.
  it.each([
    ['one-class YOLOX', lastRow(CELLS, [0.5, 0.5, 0, 0, 1, 0.5])],
    ['one-class YOLOX, decoded in the graph', lastRow(CELLS, [48, 48, 32, 32, 1, 0.5])],
    ['one-class v5', lastRow(3 * CELLS, [48, 48, 32, 32, 1, 0.5])],
    ['end to end', lastRow(300, [32, 32, 64, 64, 0.5, 0])],
  ])('%s', async (_, output) => {
    expect(await detect(constantModel(INPUT, [output]), { labels: ['fox'] })).toEqual([
      { label: 'fox', confidence: 0.5, box: [320, 320, 640, 640] },
    ]);
  });

  it('or overridden', async () => {
    const model = constantModel(INPUT, [lastRow(CELLS, [32, 32, 64, 64, 0.5, 2])]);
    expect(await detect(model, { layout: 'end-to-end' })).toMatchObject([{ label: 'car', box: [320, 320, 640, 640] }]);
  });

  it.each([
    [constantModel(INPUT, [{ shape: [1, 300, 90] }]), {}, 'into [1, 300, 90], which does not fit'],
    [
      constantModel(INPUT, [{ shape: [1, 21, 64, 64] }, { shape: [1, 7] }]),
      {},
      'into [1, 21, 64, 64] and [1, 7], which is no YOLO layout',
    ],
    [constantModel([1, 128], [{ shape: [1, 2] }]), {}, 'but found [1, 128]'],
    [colourModel(), { labels: ['a', 'b'] }, 'it has 3 classes, but 2 labels'],
    [colourModel(), { task: 'segment' as const }, 'does not fit the layout v8 and the task segment'],
    [colourModel().subarray(0, 9000), {}, 'not a YOLO model'],
  ])('and what is none is refused with what was found (%#)', async (model, options, message) => {
    await expect(loadDetector(model, options)).rejects.toThrow(message);
  });
});

it('the library takes an empty WATCHPOST_MODELS_DIR as unset', async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('XDG_CACHE_HOME', scratch()).stubEnv('WATCHPOST_MODELS_DIR', '');
  vi.stubEnv('WATCHPOST_MODELS_URL', await deadAddress());
  await expect(loadDetector('yolox-s')).rejects.toThrow(`save it as ${join(modelsFolder(), 'yolox_s.onnx')}`);
});

describe('an end-to-end model', () => {
  it('gives keypoints', async () => {
    const [person] = await detect(TASK_MODELS.pose);
    expect(person!.keypoints).toHaveLength(17);
    expect(person!.keypoints![5]).toEqual([240, 320, 1]);
  });

  it('gives masks', async () => {
    expect((await detect(TASK_MODELS.segment))[0]!.maskPixels).toBe(320 * 240);
  });

  it('gives turned boxes', async () => {
    const corners = [
      [420, 520],
      [540, 360],
      [220, 120],
      [100, 280],
    ];
    expect(await detect(TASK_MODELS.obb)).toMatchObject([{ corners, box: [100, 120, 540, 520] }]);
  });
});

it.each([
  ['pose', 'person', [320, 320]],
  ['segment', 'person', [320, 320]],
  ['obb', 'ship', [160, 200]],
  ['classify', 'open gate', [1, 400]],
] as const)('a %s model is run by the pipeline, and the email draws what it found', async (task, label, [x, y]) => {
  const rig = await createRig({ model: TASK_MODELS[task], yaml: `rules: [{ labels: ${label} }]` });
  await rig.upload('drive/a.jpg', blank);

  expect(rig.sendGrid.subjects()).toEqual([expect.stringMatching(/^(A person at|Now watching) drive/)]);
  expect(rig.sendGrid.text().toLowerCase()).toMatch(new RegExp(`an? ${label}`));
  const picture = sharp(Buffer.from(rig.sendGrid.body().attachments[0].content, 'base64'));
  const colour = await picture.extract({ left: x, top: y, width: 1, height: 1 }).raw().toBuffer();
  expect(Math.max(...colour) - Math.min(...colour), 'a colour on the grey picture').toBeGreaterThan(30);
});

it('an execution provider that is not there gives a warning, and the CPU', async () => {
  const warnings: string[] = [];
  const found = await detect(
    colourModel(),
    { provider: 'abacus', onWarning: (text) => warnings.push(text) },
    await still(['dog', 1, 1]),
  );
  expect(found).toMatchObject([{ label: 'dog' }]);
  expect(warnings).toEqual([expect.stringContaining('"abacus" cannot be used, so the CPU is')]);
});

it.each([
  Buffer.from("fox\nbadger's sett\n"),
  Buffer.from("\ufefffox \r\n\r\nbadger's sett", 'utf16le'),
  Buffer.from('["fox", "badger\'s sett"]'),
])('a labels file is read however it was saved (%#)', (bytes) => {
  expect(parseLabelsFile(bytes, 'labels.txt')).toEqual(['fox', "badger's sett"]);
});
