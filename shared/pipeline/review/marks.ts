import type { Box } from '../../domain/detection.js';
import { viewOf } from '../../picture/change/view.js';
import { closeUpOf } from '../../picture/closeUp.js';
import { appearanceOf, type Mark, markIdOf } from '../../scene/marks.js';
import type { CameraEvent } from '../../storage/formats.js';
import { updateCamera } from '../cameraState.js';
import { openBestPicture } from '../pictures.js';
import type { Context } from '../services.js';

/** Each takes 3 kB of its camera's state, which is written with every still. */
export const MAX_MARKS = 30;
const PICTURE_SIZE = { width: 96, height: 96 };

/** Has a camera stay quiet about what an event shows in a box. Says why not, if it cannot. */
export async function addMark(
  context: Context,
  event: CameraEvent,
  label: string,
  box: Box,
): Promise<'done' | 'no picture' | 'full'> {
  const picture = await openBestPicture(context, event);
  if (!picture) return 'no picture';
  const mark: Mark = {
    id: markIdOf(event.id, box),
    label,
    ...appearanceOf(box, await viewOf(picture)),
    atMs: Date.parse(event.at),
    picture: (await closeUpOf(picture, [box], PICTURE_SIZE)).toString('base64'),
  };
  const marks = await changeMarks(context, event.camera, (before) => {
    const others = before.filter(({ id }) => id !== mark.id);
    return others.length < MAX_MARKS ? [...others, mark] : others;
  });
  return marks.some(({ id }) => id === mark.id) ? 'done' : 'full';
}

export const removeMark = (context: Context, camera: string, markId: string): Promise<Mark[]> =>
  changeMarks(context, camera, (marks) => marks.filter(({ id }) => id !== markId));

async function changeMarks({ store }: Context, camera: string, change: (marks: Mark[]) => Mark[]): Promise<Mark[]> {
  const { memory } = await updateCamera(store, camera, (state) => ({
    ...state,
    memory: { ...state.memory, marks: change(state.memory.marks) },
  }));
  return memory.marks;
}
