import { AxeBuilder } from '@axe-core/playwright';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { parseConfig } from '../../../shared/config/parseConfig.js';
import { checkCameras } from '../../../shared/pipeline/upkeep/checkCameras.js';
import { toTimestamp } from '../../../shared/storage/names.js';
import { homeFolder, startRun } from '../../support/home.js';
import { mockCamera, ok } from '../../support/mockCamera.js';
import { outlineModel } from '../../support/models.js';
import { still } from '../../support/pictures.js';
import { findProgram } from '../../support/programs.js';
import { createRig, type Rig } from '../../support/rig.js';
import { approaching, CARTON, drawn, passing } from '../../support/stories.js';
import { ACCESS_KEY, ORIGIN, linkIn, OWNER } from '../../support/web.js';

const executablePath = findProgram('chromium');
const PHONE = { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true };
const DESKTOP = { viewport: { width: 1280, height: 800 }, hasTouch: false, isMobile: false };
const YAML = `# The house
cameras:
  front door:
    password: \${DOOR_PASSWORD} # kept on site
rules:
  - name: people
    cooldown: 0s
`;

describe.skipIf(!executablePath)('the review page in a browser (needs Chromium)', () => {
  let browser: Browser;
  beforeAll(async () => {
    // No name resolves, so nothing that the browser does by itself leaves the machine.
    const args = ['--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--no-proxy-server'];
    browser = await chromium.launch({ executablePath, args });
  });
  afterAll(() => browser.close());

  /** A site whose first visit has three stills, and a browser. Stills are stamped from an hour ago. */
  const newRig = (model?: Buffer, yaml = YAML) =>
    createRig({ model, yaml, settings: { WATCHPOST_ACCESS_KEY: ACCESS_KEY } });

  async function open(screen: typeof PHONE, colorScheme: 'light' | 'dark', filled?: Rig) {
    const rig = filled ?? (await newRig());
    const host = await rig.startHost();
    const startMs = Date.now() - 3_600_000;
    async function upload(seconds: number, picture: Buffer | Promise<Buffer>, camera = 'front door') {
      const name = `${camera}/${toTimestamp(startMs + 1000 * seconds)}.jpg`;
      await rig.put(name, await picture);
      await expect.poll(() => host.runs.some(({ subject }) => subject === name)).toBe(true);
      return (await rig.events()).find((event) => event.upload.name === name)!;
    }
    const context = await browser.newContext({ ...screen, colorScheme });
    onTestFinished(() => context.close());
    const page = await context.newPage();
    const complaints: string[] = [];
    page.on('pageerror', ({ message }) => complaints.push(message));
    page.on('console', (line) => line.text().includes('Content Security') && complaints.push(line.text()));
    page.on('request', (request) => !request.url().startsWith(host.url) && complaints.push(request.url()));
    const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
    const follow = (name: string) => page.getByRole('link', { name }).first().click();
    async function expectSound(text: string) {
      await page.getByText(text).first().waitFor();
      await page.waitForLoadState();
      const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
      expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0]!.html}`)).toEqual([]);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(screen.viewport.width);
      expect(complaints).toEqual([]);
    }
    async function signIn(key = ACCESS_KEY) {
      await page.getByLabel('Access key').fill(key);
      await press('Sign in');
    }
    return { rig, host, page, upload, press, follow, expectSound, signIn };
  }

  it.each([
    [390, 'light', PHONE],
    [390, 'dark', PHONE],
    [1280, 'light', DESKTOP],
    [1280, 'dark', DESKTOP],
  ] as const)('takes an owner from an email to a mark and a zone, at %i px in %s', async (_, scheme, screen) => {
    const { rig, page, upload, press, follow, expectSound, signIn } = await open(screen, scheme);
    for (const column of [0, 1, 2]) await upload(column, still(['person', column + 1, 7]));
    await upload(3, still());

    await page.goto(linkIn(rig.sendGrid.text(0), 'View'));
    await expectSound('1 of 3');
    await page.keyboard.press('ArrowRight');
    await page.getByText('2 of 3').waitFor();
    const picture = page.locator('#picture');
    await picture.dragTo(picture, { sourcePosition: { x: 250, y: 100 }, targetPosition: { x: 100, y: 100 } });
    await page.getByText('3 of 3').waitFor();
    await page.getByRole('slider').fill('1');
    await page.getByLabel('Show boxes').uncheck();
    expect(await picture.getAttribute('src')).toContain('plain.jpg');
    await expect
      .poll(() =>
        page.evaluate('[...document.images].every((image) => image.loading === "lazy" || image.naturalWidth)'),
      )
      .toBe(true);

    await follow('Not a person? Sign in');
    await signIn();
    await press('Not a person');
    await expectSound('Marked: not a person');

    await follow('Cameras');
    await follow('Zones');
    await page.getByLabel('Name', { exact: true }).fill('street: "left"');
    const canvas = page.getByAltText('The last still');
    await expect.poll(async () => (await canvas.boundingBox())!.height).toBeGreaterThan(300);
    const { width } = (await canvas.boundingBox())!;
    const at = (x: number, y: number) => ({ x: x * width, y: y * width });
    for (const position of [at(0.55, 0.05), at(0.95, 0.05), at(0.95, 0.4), at(0.55, 0.3)]) {
      await (screen.hasTouch ? canvas.tap({ position }) : canvas.click({ position }));
    }
    await page.getByLabel('Corner 4').dragTo(canvas, { targetPosition: at(0.55, 0.4) });
    await page.getByLabel('Never here').check();
    await expectSound('In this zone');
    await press('Preview and save');
    await expectSound('1 alert would have been 1');
    await press('Save');
    await expectSound('Saved.');
    expect(String((await rig.store.config.readCurrent())!.value)).toContain(
      'password: ${DOOR_PASSWORD} # kept on site',
    );

    const { box } = (await rig.store.readCamera('front door'))!.value.memory.marks[0]!;
    const obeying = await upload(600, still(['person', Math.round(10 * box[0]), 7], ['person', 7, 1]));
    expect(obeying).toMatchObject({
      alert: false,
      reasons: [expect.stringContaining('ignored zone'), expect.stringContaining('you marked')],
    });
    expect((await upload(1200, still(['person', 6, 7]))).alert).toBe(true);
  });

  it('shows new visits, plays them, and lets an owner filter, retry, change a rule, snooze and delete', async () => {
    const { rig, host, page, upload, press, follow, expectSound, signIn } = await open(PHONE, 'light');
    const titles = () => page.locator('.events strong').allTextContents();
    rig.sendGrid.faults.push(403);
    for (const column of [0, 1]) await upload(column, still(['person', column + 1, 7]));
    await page.clock.install();
    await page.goto(host.url);
    await signIn('wrong');
    await page.getByText('That is not the key.').waitFor();
    await signIn();
    await expect.poll(titles).toEqual(['A person']);

    const shed = 'shed'.repeat(40);
    await upload(300, still(), shed);
    await upload(301, still(['car', 2, 2]), shed);
    await page.clock.fastForward('01:00');
    await expect.poll(titles).toEqual(['A car', 'A person']);
    await expectSound('All cameras are armed');
    await page.getByRole('button', { name: 'Play the visit' }).tap();
    const animation = page.locator('.visit .still[src$="preview.gif"]');
    await expect
      .poll(() => animation.evaluate((image: HTMLImageElement) => image.complete && image.naturalWidth))
      .toBe(480);

    await page.getByText('Filters').click();
    await page.getByRole('combobox', { name: 'Camera' }).selectOption('front door');
    await expectSound('Message failed');
    await press('Filter');
    await expect.poll(titles).toEqual(['A person']);
    await page.locator('.visit .card').click();
    await expectSound('A message could not be sent.');
    await press('Retry');
    await page.getByText('Sent', { exact: true }).waitFor();
    await expectSound('You were alerted.');
    const download = page.waitForEvent('download');
    await follow('Download still');
    expect((await download).suggestedFilename()).toMatch(/^still_.*\.jpg$/);
    await follow('Visits');
    await expect.poll(() => page.locator('.new').count()).toBe(1);

    const { id } = await upload(400, (await still()).subarray(0, 300), shed);
    for (const path of [`events/${id}`, 'stills', 'cameras', `camera?camera=${shed}`]) {
      await page.goto(`${host.url}/api/review/${path}`);
      await expectSound('Sign out');
    }

    await follow('Rules');
    await expectSound('Cooldown');
    await page.getByLabel('Labels').fill('person');
    await press('Preview and save');
    await expectSound('2 alerts would have been 1');
    expect(await titles()).toEqual(['A car']);
    await press('Save');
    await page.getByText('Saved.').waitFor();

    await follow('Visits');
    await page.locator('.visit .card').last().click();
    await follow('Next visit');
    await page.getByRole('heading', { name: 'A car at' }).waitFor();
    await page.getByText('Delete this visit').click();
    await press('Delete for good');
    await expect.poll(titles).toEqual(['A person']);
    await page.getByText('Snooze all').click();
    await press('Disarm');
    await expectSound('All cameras are disarmed');
    await press('Arm all');
    await page.getByText('All cameras are armed').waitFor();
    await press('Sign out');
    await page.getByLabel('Access key').waitFor();

    await page.goto(linkIn(rig.sendGrid.text(), 'Snooze 1 hour'));
    await press('Snooze 1 hour');
    await expectSound('It is snoozed until');
  });

  it('lets an owner play and keep a visit, go from day to day, and add and remove a rule', async () => {
    const { rig, host, page, upload, press, follow, expectSound, signIn } = await open(PHONE, 'light');
    await upload(0, still(), 'quiet shed');
    for (const column of [0, 1, 2]) await upload(column, still(['person', column + 1, 7]));
    await page.goto(host.url);
    await signIn();
    await expectSound('a person in 1 visit');
    expect(await page.locator('.strip bdi').allTextContents()).toEqual(['front door', 'quiet shed']);
    await follow('Previous day');
    await expectSound('no visits');
    await follow('Next day');
    await page.locator('.visit .card').click();

    await press('Play');
    await page.getByText('3 of 3').waitFor();
    await page.getByRole('button', { name: 'Play', pressed: false }).waitFor();
    await press('Keep');
    await expectSound('Stop keeping');
    await follow('Visits');
    await page.getByText('Filters').click();
    await page.getByLabel('Kept visits only').check();
    await press('Filter');
    await expectSound('Filters (1)');
    expect(await page.locator('.visit').count()).toBe(1);

    const rules = async () => parseConfig((await rig.store.config.readCurrent())!.value).rules;
    await follow('Rules');
    await follow('Add a rule');
    await expectSound('A new rule');
    await page.getByLabel('Name').fill('thieves');
    await page.getByLabel('front door').check();
    await page.getByLabel('Labels').fill('parcel');
    await page.getByLabel('When').fill('leaves');
    await press('Preview and save');
    await press('Save');
    await expectSound('Saved.');
    expect((await rules())[1]).toMatchObject({ name: 'thieves', cameras: ['front door'], when: { verb: 'leaves' } });
    await page.getByRole('form', { name: 'people' }).getByRole('button', { name: 'Remove' }).click();
    await expectSound('"quiet shed" never alerts');
    await press('Save');
    await expectSound('Saved.');
    expect(await rules()).toMatchObject([{ name: 'thieves' }]);
  });

  it('shows a closer look, a follow-up, a parcel and the summary, with every picture', async () => {
    const rig = await newRig(outlineModel(), 'summaryAt: 23:00\nrules: [{ labels: [person, parcel] }]');
    const instance = { ...rig.context, originFor: () => ORIGIN };
    const spells = [
      [...(await approaching()), await drawn(), await drawn()],
      await passing([], CARTON),
      [await drawn(...CARTON)],
    ];
    for (const stills of spells) {
      for (const picture of stills) await rig.upload(`porch/${(rig.clock.nowMs += 1000)}.jpg`, picture, instance);
      rig.clock.nowMs += 70_000;
      await checkCameras(instance);
    }
    rig.clock.nowMs += 2 * 3_600_000;
    await checkCameras(instance);
    // The host's timer goes by the real clock, so the host starts only once the story is told.
    const { host, page, expectSound, signIn } = await open(PHONE, 'light', rig);

    for (const subject of ['closer look', 'follow-up', 'Something was left', 'Daily summary']) {
      const index = rig.sendGrid.subjects().findIndex((one) => one.includes(subject));
      expect(index, subject).toBeGreaterThan(0);
      const { attachments } = rig.sendGrid.body(index);
      const inline = (id: string) =>
        `data:image/jpeg;base64,${attachments.find((one) => one.content_id === id).content}`;
      await page.setContent(rig.sendGrid.html(index).replace(/cid:([^"]+)/g, (_, id) => inline(id)));
      expect(await page.evaluate('[...document.images].filter((image) => image.naturalWidth).length')).toBe(
        attachments.length,
      );
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
    }
    await page.goto(`${host.url}/api/review?label=parcel`);
    await signIn();
    await page.locator('.visit .card').click();
    await expectSound('Who was there');
  });

  it("keeps a camera's present picture fresh under run, and says when it has stopped", async () => {
    const picture = await still();
    let isWorking = true;
    const camera = await mockCamera(() => (isWorking ? ok(picture) : Buffer.from('HTTP/1.1 500 No\r\n\r\n')));
    const run = await startRun({
      cwd: homeFolder(`cameras: { drive: { source: "${camera.url}/a.jpg", every: 200ms } }`),
    });
    await expect.poll(async () => (await run.request('/api/cameras/present.jpg?camera=DRIVE')).status).toBe(200);
    const context = await browser.newContext({ ...PHONE, extraHTTPHeaders: OWNER });
    onTestFinished(() => context.close());
    const page = await context.newPage();
    await page.goto(`${run.url}/api/review/camera?camera=drive`);
    await expect.poll(() => page.getByAltText('The present picture of drive').getAttribute('src')).toContain('&at=');
    isWorking = false;
    await page.getByText('No picture is coming from this camera.').waitFor();
  });
});
