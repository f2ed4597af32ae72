import { AxeBuilder } from '@axe-core/playwright';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { parseConfig } from '../../../shared/config/parseConfig.js';
import { drawScene, type Thing } from '../../support/pictures.js';
import { findProgram } from '../../support/programs.js';
import { createRig } from '../../support/rig.js';
import { ACCESS_KEY, linkIn } from '../../support/web.js';

const executablePath = findProgram('chromium');
const SCREENS = {
  phone: { viewport: { width: 375, height: 740 }, hasTouch: true, isMobile: true, colorScheme: 'dark' },
  desktop: { viewport: { width: 1280, height: 800 }, colorScheme: 'light' },
} as const;

describe.skipIf(!executablePath)('the review page in a browser (needs Chromium)', () => {
  let browser: Browser;
  beforeAll(async () => {
    // No name resolves, so nothing that the browser does by itself leaves the machine.
    const args = ['--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--no-proxy-server'];
    browser = await chromium.launch({ executablePath, args });
  });
  afterAll(() => browser.close());

  it.each(['phone', 'desktop'] as const)('serves an owner on a %s', async (screen) => {
    const rig = await createRig({
      yaml: 'cameras: { front door: { zones: { step: [[0, 0], [0.2, 0], [0, 0.2]] } } }',
      settings: { WATCHPOST_ACCESS_KEY: ACCESS_KEY },
    });
    const host = await rig.startHost();
    const upload = async (name: string, ...things: Thing[]) => {
      const count = (await rig.events()).length;
      await rig.put(name, await drawScene(things).jpeg().toBuffer());
      await expect.poll(() => host.runs.filter((run) => run.name === 'analyzeImage')).toHaveLength(count + 1);
    };
    rig.sendGrid.faults.push(403);
    await upload('front door/1.jpg', ['person', 4, 4]);
    await upload('shed/1.jpg', ['dog', 2, 2]);

    const context = await browser.newContext({
      ...SCREENS[screen],
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    onTestFinished(() => context.close());
    const page = await context.newPage();
    const complaints: string[] = [];
    page.on('pageerror', ({ message }) => complaints.push(message));
    page.on('console', (line) => line.text().includes('Content Security') && complaints.push(line.text()));
    page.on('request', (request) => !request.url().startsWith(host.url) && complaints.push(request.url()));
    const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
    const titles = () => page.locator('.events strong').allTextContents();
    async function expectSound(text: string) {
      await page.getByText(text).first().waitFor();
      await page.waitForLoadState();
      const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
      expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0]!.html}`)).toEqual([]);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(SCREENS[screen].viewport.width);
    }

    await page.goto(`${host.url}/api/`);
    await page.getByLabel('Access key').fill('wrong');
    await press('Sign in');
    await expectSound('That is not the key.');
    await page.getByLabel('Access key').fill(ACCESS_KEY);
    await press('Sign in');
    await expectSound('All cameras are armed');
    expect((await titles()).sort()).toEqual(['A dog', 'A person']);

    await page.getByLabel('Camera', { exact: false }).and(page.locator('select')).selectOption('front door');
    await page.getByLabel('Alerted').selectOption('Yes');
    await press('Filter');
    await expect.poll(titles).toEqual(['A person']);

    await page.getByRole('link', { name: 'A person' }).click();
    await expectSound('alerts on a person');
    await page.getByLabel('Original').check();
    await expect.poll(() => page.evaluate('document.querySelector(".original img").naturalWidth')).toBe(640);
    await press('Retry');
    await page.getByText('Sent', { exact: true }).waitFor();

    await page.getByRole('link', { name: 'Cameras' }).click();
    await expectSound('Seen');
    await page.getByRole('link', { name: 'Zones' }).first().click();
    await expectSound('step: [[0, 0], [0.2, 0], [0, 0.2]]');
    await press('New zone');
    await page.getByLabel('Name').fill('gate: "left"');
    const still = page.getByAltText('The last still');
    const { width } = (await still.boundingBox())!;
    const at = (x: number, y: number) => ({ x: x * width, y: y * width });
    for (const position of [at(0.25, 0.5), at(0.75, 0.5), at(0.5, 0.7)]) {
      await (screen === 'phone' ? still.tap({ position }) : still.click({ position }));
    }
    await page.getByLabel('Corner 3').dragTo(still, { targetPosition: at(0.5, 0.8) });
    await page.getByLabel('Corner 1').press('Shift+ArrowUp');
    await press('Copy YAML');
    await expectSound('Copied.');
    const copied = parseConfig(Buffer.from(await page.evaluate<string>('navigator.clipboard.readText()')));
    const corners = copied.cameras.get('front door')!.zones.get('gate: "left"')!;
    expect(corners.flat()).toEqual([0.25, 0.49, 0.75, 0.5, 0.5, 0.8].map((share) => expect.closeTo(share, 2)));

    await page.getByRole('link', { name: 'Events' }).click();
    await page.getByText('Snooze all').click();
    await press('Disarm');
    await expectSound('All cameras are disarmed');
    await press('Arm all');
    await page.getByText('All cameras are armed').waitFor();
    await press('Sign out');
    await page.getByLabel('Access key').waitFor();

    await page.goto(linkIn(rig.sendGrid.text(), 'View'));
    expect(await page.getByRole('heading', { level: 1 }).textContent()).toBe('A person at front door');
    await expect.poll(() => page.evaluate('document.querySelector(".annotated img").naturalWidth')).toBe(640);
    await page.goto(linkIn(rig.sendGrid.text(), 'Snooze 1 hour'));
    await press('Snooze 1 hour');
    await expectSound('It is snoozed until');
    expect((await rig.store.config.readPauses()).at(-1)).toMatchObject({ camera: 'front door' });
    expect(complaints).toEqual([]);
  });
});
