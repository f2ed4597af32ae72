import type { Size } from '../../shared/domain/detection.js';
import { type DetectionJson, toDetectionJson } from '../../shared/domain/detectionJson.js';
import { openPicture } from '../../shared/picture/openPicture.js';
import { readPictureFile } from '../../shared/picture/pictureFiles.js';
import { describeFileError, writeFileAtomically } from '../../shared/util/files.js';
import type { DetectOptions, Detector } from '../../shared/vision/detector.js';

export interface Job {
  readonly file: string;
  /** Where to save the annotated picture. */
  readonly outPath?: string;
  readonly options: DetectOptions;
}

/** A line of `detect --json`. */
export type FileResult =
  | { file: string; error: string }
  | (Size & { file: string; detections: DetectionJson[]; classes?: { label: string; confidence: number }[] });

export async function detectFile(detector: Detector, { file, outPath, options }: Job): Promise<FileResult> {
  try {
    const picture = await openPicture(await readPictureFile(file));
    const isClassifier = detector.task === 'classify';
    const found = await detector.detect(picture, isClassifier ? { confidence: 0 } : options);
    if (outPath) {
      const { annotate } = await import('../../shared/vision/draw/annotate.js');
      await writeFileAtomically(outPath, await annotate(picture, isClassifier ? found.slice(0, 1) : found));
    }
    const result = { file, width: picture.width, height: picture.height, detections: found.map(toDetectionJson) };
    if (!isClassifier) return result;
    return {
      ...result,
      detections: [],
      classes: result.detections.map(({ label, confidence }) => ({ label, confidence })),
    };
  } catch (error) {
    return { file, error: describeFileError(error) };
  }
}
