import { expect, it } from 'vitest';
import type { Box } from '../../../shared/domain/detection.js';
import { drawCaptions } from '../../../shared/vision/draw/captions.js';

it('keeps a caption off the face when there is no room above or below the box', () => {
  const box: Box = [10, 0, 200, 400];
  const request = { box, colour: '#fff', detection: { label: 'person', confidence: 0.9, box } };
  const [caption] = drawCaptions([request], { width: 640, height: 400 }, 20);
  expect(caption!.box[1]).toBeGreaterThan(300);
});
