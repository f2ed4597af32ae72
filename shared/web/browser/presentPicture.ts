// Runs in the browser, on a camera's page: keeps its present picture fresh.
import { byId } from './byId.js';

const REFRESH_MS = 2000;

const picture = byId('present', HTMLImageElement);
const address = picture.src;

for (;;) {
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
  if (document.hidden) continue;
  picture.src = `${address}&at=${String(Date.now())}`;
  // A picture that has stopped must not pass for the present one.
  picture.hidden = await picture.decode().then(
    () => false,
    () => true,
  );
  byId('no-present', HTMLElement).hidden = !picture.hidden;
}
