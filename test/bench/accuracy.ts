// COCO-style average precision of YOLOX-Nano, beside what its authors' own code scores on the same pictures.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DETAILS } from '../../shared/vision/choices.js';
import { referencePath } from '../support/reference.js';
import { CLI, runOnCores, temporaryFolder } from './processes.js';
import { hold } from './targets.js';

const SETS = [
  { folder: 'coco', truth: 'instances.json', authors: 29.9, lead: 1 },
  { folder: 'scenes/llvip-night-crossing', truth: 'gt.json', authors: 31.5, lead: 1 },
  { folder: 'scenes/pets09-s2l1', truth: 'gt.json', authors: 40.5, lead: 0 },
];

const found = join(temporaryFolder(), 'found.jsonl');
for (const { folder, truth, authors, lead } of SETS) {
  for (const detail of DETAILS) {
    const args = [
      'detect',
      referencePath('data', folder),
      '--json',
      '--confidence',
      '0.01',
      '--iou',
      '0.65',
      '--detail',
      detail,
    ];
    writeFileSync(found, runOnCores('0,1', [CLI, ...args]).stdout);
    const scoring = [referencePath('tools/average-precision.mjs'), referencePath('data', folder, truth), found];
    const { ap, ap50 } = JSON.parse(runOnCores('0', scoring).stdout);
    if (detail === 'standard') hold(`${folder}, standard (AP50 ${ap50}): AP`, ap, { atLeast: authors + lead });
    else console.log(`      ${folder}, ${detail} (AP50 ${ap50}): AP: ${ap}`);
  }
}
