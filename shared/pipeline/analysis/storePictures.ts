import type { Detection } from '../../domain/detection.js';
import { isWorthShowing } from '../../domain/labels.js';
import type { Picture } from '../../picture/picture.js';
import type { Decision } from '../../rules/judge.js';
import type { Observation } from '../../rules/observation.js';
import type { Store } from '../../storage/store.js';
import { annotate } from '../../vision/draw/annotate.js';
import type { IdentifiedUpload } from './identify.js';

/** The still with its boxes drawn and, for an alert, the file as it came. An unchanged still keeps neither. */
export async function storePictures(
  store: Store,
  { identity: { id }, bytes }: IdentifiedUpload,
  picture: Picture | undefined,
  { outcome, detections }: Observation,
  { alerts, subjects }: Decision,
): Promise<void> {
  if (!picture || outcome === 'unchanged') return;
  const isSubject = ({ box }: Detection): boolean => subjects.some((subject) => subject.box === box);
  const others = detections.filter((detection) => isWorthShowing(detection) && !isSubject(detection));
  await Promise.all([
    annotate(picture, [...subjects, ...others], subjects.length > 0 ? subjects : others).then((jpeg) =>
      store.writePicture(id, jpeg),
    ),
    alerts.length > 0 && store.writeOriginal(id, bytes),
  ]);
}
