// Runs in the browser, on pages/zones.ts. Corners are in shares of the picture.
import { byId } from './byId.js';

type Point = [x: number, y: number];

interface Zone {
  name: string;
  corners: Point[];
  use: string;
  /** The rules that name it. */
  rules: string[];
}

const KEY_STEP = 0.01;
const KEY_MOVES: Partial<Record<string, Point>> = {
  ArrowLeft: [-KEY_STEP, 0],
  ArrowRight: [KEY_STEP, 0],
  ArrowUp: [0, -KEY_STEP],
  ArrowDown: [0, KEY_STEP],
};

const { zones: configured = '[]' } = byId('editor', HTMLElement).dataset;
const canvas = byId('canvas', HTMLElement);
const still = byId('still', HTMLImageElement);
const chooser = byId('zone', HTMLSelectElement);
const nameField = byId('name', HTMLInputElement);
const handles = byId('corners', HTMLElement);
const uses = [...byId('use', HTMLElement).querySelectorAll('input')];
const status = byId('status', HTMLElement);

const zones = JSON.parse(configured) as Zone[];
let current = zones[0] ?? addZone();

function addZone(): Zone {
  let number = zones.length + 1;
  while (zones.some(({ name }) => name === `zone-${number}`)) number++;
  const zone = { name: `zone-${number}`, corners: [], use: 'only', rules: [] };
  zones.push(zone);
  return zone;
}

const within = (share: number): number => Number(Math.min(1, Math.max(0, share)).toFixed(3));

function pointOf({ clientX, clientY }: MouseEvent): Point {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  return [within((clientX - left) / width), within((clientY - top) / height)];
}

/** A zone with no corner yet is not saved. */
const drawn = (): Zone[] => zones.filter(({ corners }) => corners.length > 0);

function describeUse({ name, use, rules }: Zone): string {
  if (use !== 'rules') return '';
  return rules.length > 0 ? `Named by: ${rules.join(', ')}.` : `No rule names ${name}, so it does nothing.`;
}

/** Says why a zone cannot be saved, if it cannot. */
function problemOf(zone: Zone): string | undefined {
  const keyOf = ({ name }: Zone): string => name.trim().toLowerCase();
  if (!keyOf(zone)) return 'A zone needs a name.';
  if (/[,;]/.test(zone.name)) return 'A name cannot hold a comma or a semicolon.';
  if (zones.find((other) => keyOf(other) === keyOf(zone)) !== zone) return `Two zones are called ${zone.name}.`;
  return zone.corners.length < 3 ? `${zone.name} needs three corners.` : undefined;
}

function drawShapes(): void {
  const polygons = zones.map((zone) => {
    const polygon = document.createElementNS('http://www.w3.org/2000/svg', 'polygon');
    polygon.setAttribute('points', zone.corners.join(' '));
    polygon.classList.toggle('current', zone === current);
    polygon.classList.toggle('never', zone.use === 'ignore');
    return polygon;
  });
  byId('shapes', SVGElement).replaceChildren(...polygons);
  chooser.replaceChildren(...zones.map((zone) => new Option(zone.name, '', false, zone === current)));
  for (const radio of uses) radio.checked = radio.value === current.use;
  status.textContent = zones.map(problemOf).find(Boolean) ?? describeUse(current);
}

function handleOf(corner: Point, index: number): HTMLElement {
  const handle = document.createElement('button');
  const place = (): void => {
    [handle.style.left, handle.style.top] = [`${100 * corner[0]}%`, `${100 * corner[1]}%`];
  };
  const moveTo = (point: Point): void => {
    [corner[0], corner[1]] = point;
    place();
    drawShapes();
  };
  handle.ariaLabel = `Corner ${index + 1}. The arrow keys move it.`;
  handle.onpointerdown = ({ pointerId }) => handle.setPointerCapture(pointerId);
  handle.onpointermove = (event) => {
    if (handle.hasPointerCapture(event.pointerId)) moveTo(pointOf(event));
  };
  handle.onkeydown = (event) => {
    const move = KEY_MOVES[event.key];
    if (!move) return;
    event.preventDefault();
    moveTo([within(corner[0] + move[0]), within(corner[1] + move[1])]);
  };
  place();
  return handle;
}

function draw(): void {
  drawShapes();
  handles.replaceChildren(...current.corners.map(handleOf));
  nameField.value = current.name;
}

function onPress(id: string, action: () => unknown): void {
  byId(id, HTMLElement).onclick = () => {
    action();
    draw();
  };
}

onPress('undo', () => current.corners.pop());
onPress('new', () => (current = addZone()));
onPress('delete', () => {
  zones.splice(zones.indexOf(current), 1);
  current = zones.at(-1) ?? addZone();
});
byId('add', HTMLElement).onclick = () => {
  current.corners.push([0.5, 0.5]);
  draw();
  [...handles.querySelectorAll('button')].at(-1)?.focus();
};
byId('form', HTMLFormElement).onsubmit = (event) => {
  const problem = drawn().map(problemOf).find(Boolean);
  if (problem) event.preventDefault();
  status.textContent = problem ?? '';
  byId('zones', HTMLInputElement).value = JSON.stringify(drawn());
};
for (const radio of uses) {
  radio.onchange = () => {
    current.use = radio.value;
    drawShapes();
  };
}
still.onclick = (event) => {
  current.corners.push(pointOf(event));
  draw();
};
chooser.onchange = () => {
  current = zones[chooser.selectedIndex] ?? current;
  draw();
};
nameField.oninput = () => {
  current.name = nameField.value;
  drawShapes();
};
draw();
