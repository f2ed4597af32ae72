// Runs in the browser, on pages/zones.ts. Corners are in shares of the picture.

type Point = [x: number, y: number];

interface Zone {
  name: string;
  corners: Point[];
}

const KEY_STEP = 0.01;
const KEY_MOVES: Partial<Record<string, Point>> = {
  ArrowLeft: [-KEY_STEP, 0],
  ArrowRight: [KEY_STEP, 0],
  ArrowUp: [0, -KEY_STEP],
  ArrowDown: [0, KEY_STEP],
};

function byId<T extends Element>(id: string, kind: new () => T): T {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`The page has no #${id}.`);
  return element;
}

const { camera = '', zones: configured = '[]' } = byId('editor', HTMLElement).dataset;
const canvas = byId('canvas', HTMLElement);
const still = byId('still', HTMLImageElement);
const chooser = byId('zone', HTMLSelectElement);
const nameField = byId('name', HTMLInputElement);
const handles = byId('corners', HTMLElement);
const yaml = byId('yaml', HTMLElement);
const status = byId('status', HTMLElement);

const zones = JSON.parse(configured) as Zone[];
let current = zones[0] ?? addZone();

function addZone(): Zone {
  let number = zones.length + 1;
  while (zones.some(({ name }) => name === `zone-${number}`)) number++;
  const zone = { name: `zone-${number}`, corners: [] };
  zones.push(zone);
  return zone;
}

const within = (share: number): number => Number(Math.min(1, Math.max(0, share)).toFixed(3));

function pointOf({ clientX, clientY }: MouseEvent): Point {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  return [within((clientX - left) / width), within((clientY - top) / height)];
}

/** Says why a zone is left out of the YAML, if it is. */
function problemOf(zone: Zone): string | undefined {
  const keyOf = ({ name }: Zone): string => name.trim().toLowerCase();
  if (!keyOf(zone)) return 'A zone needs a name.';
  if (zones.find((other) => keyOf(other) === keyOf(zone)) !== zone) return `Two zones are called ${zone.name}.`;
  return zone.corners.length < 3 ? `${zone.name} needs three corners.` : undefined;
}

function toYaml(): string {
  const quote = (name: string): string => (/^[a-z][\w-]*$/i.test(name) ? name : JSON.stringify(name));
  const lines = zones
    .filter((zone) => !problemOf(zone))
    .map(({ name, corners }) => `      ${quote(name.trim())}: [${corners.map(([x, y]) => `[${x}, ${y}]`).join(', ')}]`);
  return ['cameras:', `  ${quote(camera)}:`, `    zones:${lines.length > 0 ? '' : ' {}'}`, ...lines, ''].join('\n');
}

function drawShapes(): void {
  const polygons = zones.map((zone) => {
    const polygon = document.createElementNS('http://www.w3.org/2000/svg', 'polygon');
    polygon.setAttribute('points', zone.corners.join(' '));
    polygon.classList.toggle('current', zone === current);
    return polygon;
  });
  byId('shapes', SVGElement).replaceChildren(...polygons);
  chooser.replaceChildren(...zones.map((zone) => new Option(zone.name, '', false, zone === current)));
  yaml.textContent = toYaml();
  status.textContent = zones.map(problemOf).find(Boolean) ?? '';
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
byId('copy', HTMLElement).onclick = async () => {
  try {
    await navigator.clipboard.writeText(toYaml());
    status.textContent = 'Copied.';
  } catch {
    getSelection()?.selectAllChildren(yaml);
    status.textContent = 'The browser would not copy it, so it is selected for you.';
  }
};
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

// The original may have expired, or its camera written over it.
still.decode().catch(() => (still.src = still.dataset.fallback ?? ''));

export {};
