// Runs in the browser, on pages/timeline.ts: plays a card's animation, and brings in new visits.
import { byId } from './byId.js';

/** Every request is billed on Azure, so this is slow, and stops while the tab is hidden. */
const REFRESH_MS = 60_000;
/** A page that nobody has touched for so many refreshes makes only one in five. */
const IDLE = { afterCount: 10, oneIn: 5 };

const visits = byId('visits', HTMLElement);
const troubles = byId('troubles', HTMLElement);
let shown = visits.innerHTML;
let playing: { card: HTMLElement; stop: () => void } | undefined;

function play(card?: HTMLElement | null): void {
  playing?.stop();
  playing = undefined;
  const [image, button] = [card?.querySelector('img'), card?.querySelector('.play')];
  if (!card?.dataset.preview || !image || !button) return;
  const best = image.src;
  [image.src, button.ariaPressed] = [card.dataset.preview, 'true'];
  playing = { card, stop: () => ([image.src, button.ariaPressed] = [best, 'false']) };
}

const cardOf = ({ target }: Event): HTMLElement | null => (target instanceof Element ? target.closest('.visit') : null);

document.onpointerover = (event) => {
  if (event.pointerType === 'mouse' && cardOf(event) !== (playing?.card ?? null)) play(cardOf(event));
};
visits.onclick = (event) => {
  if (!(event.target instanceof Element) || !event.target.matches('.play')) return;
  play(cardOf(event) === playing?.card ? null : cardOf(event));
};

async function refresh(): Promise<void> {
  // An open form would lose what is typed in it.
  if (document.hidden || visits.querySelector('details[open]')) return;
  const response = await fetch(location.href).catch(() => undefined);
  if (!response?.ok) return;
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  const [fresh, freshTroubles] = [page.getElementById('visits'), page.getElementById('troubles')];
  if (freshTroubles && freshTroubles.innerHTML !== troubles.innerHTML)
    troubles.replaceChildren(...freshTroubles.children);
  if (!fresh || fresh.innerHTML === shown) return;
  shown = fresh.innerHTML;
  play();
  visits.replaceChildren(...fresh.children);
}

if ('live' in visits.dataset) {
  let idleCount = 0;
  setInterval(() => {
    if (++idleCount <= IDLE.afterCount || idleCount % IDLE.oneIn === 0) void refresh();
  }, REFRESH_MS);
  for (const type of ['pointermove', 'pointerdown', 'keydown', 'visibilitychange'])
    document.addEventListener(type, () => (idleCount = 0));
  document.onvisibilitychange = () => void refresh();
}
