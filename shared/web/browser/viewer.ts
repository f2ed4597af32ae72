// Runs in the browser, on pages/event.ts: steps through a visit's stills.
import { byId } from './byId.js';

const SWIPE_PIXELS = 40;
const KEY_STEPS: Partial<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1 };

const { stills: listed = '[]', seen } = byId('viewer', HTMLElement).dataset;
const stills = JSON.parse(listed) as { id: string; time: string }[];
const picture = byId('picture', HTMLImageElement);
const slider = byId('slider', HTMLInputElement);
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

slider.oninput = boxes.onchange = () => show();
byId('earlier', HTMLElement).onclick = () => show(-1);
byId('later', HTMLElement).onclick = () => show(1);
document.onkeydown = ({ key, target, altKey, metaKey }) => {
  // The slider takes the arrow keys by itself.
  if (target !== slider && !altKey && !metaKey && key in KEY_STEPS) show(KEY_STEPS[key]);
};
picture.onpointerdown = ({ clientX: startX, pointerId }) => {
  picture.setPointerCapture(pointerId);
  picture.onpointerup = ({ clientX }) => {
    if (Math.abs(clientX - startX) > SWIPE_PIXELS) show(Math.sign(startX - clientX));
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
