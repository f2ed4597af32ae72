// Runs in the browser, on pages/event.ts: steps through a visit's stills.
import { byId } from './byId.js';

const SWIPE_PIXELS = 40;
const FRAME_MS = 450;
const KEY_STEPS: Partial<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1 };

const { stills: listed = '[]', seen } = byId('viewer', HTMLElement).dataset;
const stills = JSON.parse(listed) as { id: string; time: string }[];
const picture = byId('picture', HTMLImageElement);
const slider = byId('slider', HTMLInputElement);
const playButton = byId('play', HTMLElement);
const boxes = byId('boxes', HTMLInputElement);
const download = byId('download', HTMLAnchorElement);

/** Keeps the query, which may hold a link's token. */
const addressOf = (id: string, kind: string): string => picture.src.replace(/[^/]+\/\w+\.jpg/, `${id}/${kind}.jpg`);

function show(step = 0): void {
  slider.valueAsNumber += step;
  const index = slider.valueAsNumber;
  const { id = '', time = '' } = stills[index] ?? {};
  const kind = boxes.checked ? 'annotated' : 'plain';
  picture.src = addressOf(id, kind);
  download.href = addressOf(id, 'original');
  download.download = `still_${time.replaceAll(':', '-')}.jpg`;
  byId('position', HTMLOutputElement).value = `${index + 1} of ${stills.length} · ${time}`;
  const next = stills[index + (step < 0 ? -1 : 1)];
  if (next) new Image().src = addressOf(next.id, kind);
}

let playing: AbortController | undefined;

/** From the first still to the last, each once it has loaded. */
async function play(): Promise<void> {
  const { signal } = (playing = new AbortController());
  playButton.ariaPressed = 'true';
  signal.onabort = () => ([playing, playButton.ariaPressed] = [undefined, 'false']);
  for (let index = 0; index < stills.length; index++) {
    show(index - slider.valueAsNumber);
    await Promise.allSettled([picture.decode(), new Promise((resolve) => setTimeout(resolve, FRAME_MS))]);
    if (signal.aborted) return;
  }
  playing.abort();
}

/** A step by hand ends the playing. */
function stepBy(step = 0): void {
  playing?.abort();
  show(step);
}

playButton.onclick = () => (playing ? playing.abort() : void play());
boxes.onchange = () => show();
slider.oninput = () => stepBy();
byId('earlier', HTMLElement).onclick = () => stepBy(-1);
byId('later', HTMLElement).onclick = () => stepBy(1);
document.onkeydown = ({ key, target, altKey, metaKey }) => {
  // The slider takes the arrow keys by itself.
  if (target !== slider && !altKey && !metaKey && key in KEY_STEPS) stepBy(KEY_STEPS[key]);
};
picture.onpointerdown = ({ clientX: startX, pointerId }) => {
  picture.setPointerCapture(pointerId);
  picture.onpointerup = ({ clientX }) => {
    if (Math.abs(clientX - startX) > SWIPE_PIXELS) stepBy(Math.sign(startX - clientX));
  };
};
download.onclick = async (event) => {
  if (!event.isTrusted) return;
  event.preventDefault();
  // An upload expires sooner than its small copy.
  if (!(await fetch(download.href)).ok) download.href = download.href.replace('original.jpg', 'plain.jpg');
  download.click();
};

show();
if (seen) void fetch(seen, { method: 'POST' });
